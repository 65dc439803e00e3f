import type { ChannelRole, SourceOptions } from '../config/options.js';
import { SpectrumAnalyser } from '../dsp/spectrum.js';
import { mean, median, remember, variance } from '../dsp/statistics.js';
import { Window } from '../dsp/window.js';
import { type Notice, type Notify, note, warning } from '../model/notice.js';
import type { Iq } from '../model/signal.js';
import { type Capture, mapSweep, type Sweep, signalsOf } from '../model/sweep.js';
import { toDb } from '../model/units.js';

/** A channel with under the first share of the other's echo is dead, and one with over the second has earned its place. */
const [DEAD_SHARE, ALIVE_SHARE] = [1 / 50, 1 / 4];
/** In a ramp, an echo stands this far over the noise. Leakage, which can be in one channel alone, is under this bin. */
const [ECHO_SNR, FIRST_BIN] = [300, 4];
/** CW is judged in blocks of this length, of which so many in a row must hold an echo. */
const [BLOCK_S, BLOCKS] = [0.1, 3];
/** An echo lifts the power of a block by the first factor, and fades or grows by the second. Hum on one lead is steady. */
const [LEAST_RISE, LEAST_CHANGE] = [10, 1.5];
/** So much of a file is read ahead for a verdict, so that its first mover is not seen in both directions. */
const LOOK_AHEAD_S = 10;

type Powers = readonly [i: number, q: number];

/**
 * Q must hold the echoes that I holds. With a dead channel the signal is a real one, and every echo would appear on both
 * sides of zero. Noise, hum and crosstalk fill a dead channel too, so only the echoes are compared.
 */
export class DeadChannelCheck {
  /** As they have been found so far. */
  roles: readonly ChannelRole[];
  readonly #options: SourceOptions;
  readonly #notify: Notify;
  #verdict?: 'both' | 'i' | 'q';
  #block: { i: number[]; q: number[] } = { i: [], q: [] };
  readonly #recent: Powers[] = [];
  #quietest: Powers = [Infinity, Infinity];
  #analyser?: { readonly length: number; readonly analyser: SpectrumAnalyser };

  constructor(roles: readonly ChannelRole[], options: SourceOptions, notify: Notify) {
    this.roles = roles;
    this.#options = options;
    this.#notify = notify;
  }

  /** The same sweeps, with one channel alone from when the other proves dead. */
  async *checked(sweeps: AsyncIterable<Capture>, isFile: boolean): AsyncGenerator<Capture> {
    const ahead: Capture[] = [];
    try {
      for await (const sweep of sweeps) {
        if (!this.#verdict && sweep.kind !== 'report') this.#judge(sweep);
        ahead.push(sweep);
        if (!this.#verdict && isFile && sweep.kind === 'cw' && sweep.timeS < LOOK_AHEAD_S) continue;
        for (const held of ahead.splice(0)) yield this.#live(held);
      }
    } catch (error) {
      yield* ahead.splice(0);
      throw error;
    }
    yield* ahead;
  }

  #live(sweep: Capture): Capture {
    const kept = this.#verdict;
    if (!kept || kept === 'both' || sweep.kind === 'report') return sweep;
    const channel = !!sweep.iqSwapped === (kept === 'i') ? 'q' : 'i';
    return mapSweep(sweep, (signal) => ({ i: signal[channel] ?? signal.i }));
  }

  #judge(sweep: Sweep): void {
    const [{ i, q }] = signalsOf(sweep);
    if (!q || sweep.kind === 'pulsed' || sweep.kind === 'fsk') {
      this.#verdict = 'both';
      return;
    }
    const wired = sweep.iqSwapped ? { i: q, q: i } : { i, q };
    const echoes = sweep.kind === 'cw' ? this.#echoesInCw(wired, sweep.sampleRateHz) : this.#echoesInRamp(wired);
    if (!echoes) return;
    const share = Math.min(...echoes) / Math.max(...echoes);
    if (share > ALIVE_SHARE) this.#verdict = 'both';
    if (!(share < DEAD_SHARE)) return;
    this.#verdict = echoes[0] > echoes[1] ? 'i' : 'q';
    this.#notify(this.#drop(this.#verdict === 'i' ? 'q' : 'i', share));
  }

  #drop(dead: 'i' | 'q', share: number): Notice {
    const name = `channel ${this.roles.indexOf(dead) + 1}`;
    this.roles = this.roles.map((role) => (role === dead ? 'skip' : role === 'i' || role === 'q' ? 'beat' : role));
    const found = share > 0 ? `its echoes are ${(-toDb(share)).toFixed(0)} dB under the other's` : 'it holds no echo';
    const outcome = `${found}, so one channel is used, as with --channels ${this.roles.join(',')}`;
    return this.#options.channels
      ? warning('dead-channel', `${name} (${dead}) is dead: ${outcome}; check its lead and its amplifier`)
      : note('dead-channel', `${name} is not ${dead.toUpperCase()} after all: ${outcome}`);
  }

  #echoesInRamp({ i, q }: Iq): Powers | undefined {
    if (this.#analyser?.length !== i.length)
      this.#analyser = { length: i.length, analyser: new SpectrumAnalyser(Window.hann(i.length), false) };
    const { analyser } = this.#analyser;
    const [first, second] = [i, q].map((samples) => {
      const offset = mean(samples);
      const { power, pointsPerBin } = analyser.analyse({ i: samples.map((value) => value - offset) });
      return power.subarray(Math.ceil(FIRST_BIN * pointsPerBin));
    });
    const least = ECHO_SNR * Math.max(median(first), median(second));
    const echoes = [...first.keys()].filter((k) => Math.max(first[k], second[k]) > least);
    return echoes.length > 0 ? [mean(echoes.map((k) => first[k])), mean(echoes.map((k) => second[k]))] : undefined;
  }

  #echoesInCw({ i, q }: Iq, sampleRateHz: number): Powers | undefined {
    this.#block.i.push(...i);
    this.#block.q.push(...q);
    if (this.#block.i.length < BLOCK_S * sampleRateHz) return undefined;
    const now: Powers = [variance(this.#block.i), variance(this.#block.q)];
    this.#block = { i: [], q: [] };
    const quietest: Powers = [Math.min(this.#quietest[0], now[0]), Math.min(this.#quietest[1], now[1])];
    this.#quietest = quietest;
    remember(this.#recent, now, BLOCKS);
    if (this.#recent.length < BLOCKS) return undefined;
    const louder = now[0] > now[1] ? 0 : 1;
    const levels = this.#recent.map((powers) => powers[louder]);
    const [least, most] = [Math.min(...levels), Math.max(...levels)];
    // No hum is as far over the noise as a steady echo that is there from the start can be.
    if (now[1 - louder] < DEAD_SHARE ** 2 * least) return now;
    if (least < LEAST_RISE * quietest[louder] || most < LEAST_CHANGE * least) return undefined;
    const riseOf = (channel: 0 | 1): number => mean(this.#recent.map((powers) => powers[channel])) - quietest[channel];
    return [riseOf(0), riseOf(1)];
  }
}
