import {
  type Azimuth,
  type Block,
  BlockFlag,
  type Configured,
  type Limits,
  Mode,
} from '../../../../firmware-protocol/messages.js';
import { resample } from '../../../dsp/resample.js';
import type { Signal } from '../../../model/signal.js';
import { isClipped, mapSignal } from '../../../model/signal.js';
import type { Sweep } from '../../../model/sweep.js';
import { sawtoothOrCw } from '../../../model/sweep.js';
import { bearingDeg, turnDeg } from '../../../model/units.js';
import type { Waveform } from '../../../model/waveform.js';
import { waveformOfSettings } from './settings.js';

/** A stretch of samples taken with one generation of settings. */
interface Generation {
  readonly reply: Configured;
  readonly waveform: Waveform;
  readonly firstSample: number;
  readonly startS: number;
}

interface OpenTriangle {
  readonly firstSample: number;
  readonly signal: Signal;
  filled: number;
}

/** Joins blocks into whole triangles, and counts every triangle that it could not complete. */
export class SweepAssembler {
  lostSweeps = 0;
  /** What was wrong with the first block that could not be used, since this was last cleared. */
  fault?: string;
  readonly #limits: Limits;
  #generation?: Generation;
  #open?: OpenTriangle;
  /** The device's counter, extended beyond 32 bits. */
  #counter = 0;
  /** Every sample before this one belongs to a triangle that was given or counted as lost. */
  #accounted = 0;
  #heading?: { readonly sample: number; readonly deg: number; readonly degPerSample: number };

  constructor(limits: Limits) {
    this.#limits = limits;
  }

  /** New settings take effect. */
  begin(reply: Configured): void {
    const previous = this.#generation;
    if (previous?.reply.settings.generation === reply.settings.generation) return;
    const firstSample = this.#unwrap(reply.firstSample);
    const startS = previous ? timeOf(previous, firstSample) : 0;
    if (previous) this.#skipTo(previous, firstSample);
    this.#enter({ reply, waveform: waveformOfSettings(reply.settings, this.#limits), firstSample, startS });
  }

  /** The device stopped by itself, and will count from zero again at about `timeS`. */
  restart(timeS: number): void {
    const generation = this.#generation;
    if (!generation) return;
    const gapS = Math.max(timeS, timeOf(generation, this.#counter)) - timeOf(generation, this.#accounted);
    this.lostSweeps += Math.floor(gapS / (sweepSamplesOf(generation) / generation.waveform.sampleRateHz));
    this.#counter = 0;
    this.#heading = undefined;
    this.#enter({ ...generation, firstSample: 0, startS: timeOf(generation, this.#accounted) + gapS });
  }

  point({ counter, centidegrees }: Azimuth): void {
    const [last, sample, deg] = [this.#heading, this.#counter + ((counter - this.#counter) | 0), centidegrees / 100];
    const degPerSample = last && sample > last.sample ? turnDeg(last.deg, deg) / (sample - last.sample) : 0;
    this.#heading = { sample, deg, degPerSample };
  }

  push(block: Block): Sweep | undefined {
    const generation = this.#generation;
    if (!generation) return undefined;
    const fault = faultIn(block, generation, this.#limits);
    if (fault) return this.#reject(fault);
    const { rampSamples, channels } = generation.reply.settings;
    const samples = block.words.length / channels;
    const place = block.rampOffset + (block.flags & BlockFlag.downRamp ? rampSamples : 0);
    const firstSample = this.#unwrap(block.counter) - place;
    if (firstSample < this.#accounted)
      return this.#reject(`${placeOf(block)}, which put it before the last whole sweep`);
    this.#skipTo(generation, firstSample);
    if (place === 0) {
      if (this.#open && this.#open.filled < sweepSamplesOf(generation))
        this.#reject(`${placeOf(block)}, which begin a sweep before the last is whole`);
      const channel = (): Float64Array => new Float64Array(sweepSamplesOf(generation));
      this.#open = { firstSample, filled: 0, signal: { i: channel(), q: channels === 2 ? channel() : undefined } };
    }

    const open = this.#open;
    if (open?.firstSample !== firstSample || open.filled !== place)
      return this.#reject(`${placeOf(block)}, which do not follow on from the block before`);
    const middleCode = 2 ** (this.#limits.adcBits - 1);
    for (let n = 0; n < samples; n++) {
      open.signal.i[place + n] = block.words[n * channels] / middleCode - 1;
      if (open.signal.q) open.signal.q[place + n] = block.words[n * channels + 1] / middleCode - 1;
    }
    open.filled += samples;
    if (open.filled < sweepSamplesOf(generation)) return undefined;
    this.#accounted = firstSample + open.filled;
    const sweep = sweepOf(generation, open);
    if (!this.#heading) return sweep;
    const { sample, deg, degPerSample } = this.#heading;
    return { ...sweep, pointingDeg: bearingDeg(deg + degPerSample * (firstSample + open.filled / 2 - sample)) };
  }

  #reject(fault: string): undefined {
    this.fault ??= fault;
    return undefined;
  }

  #enter(generation: Generation): void {
    this.#generation = generation;
    this.#accounted = generation.firstSample;
    this.#open = undefined;
  }

  #unwrap(counter: number): number {
    this.#counter += (counter - this.#counter) | 0;
    return this.#counter;
  }

  #skipTo(generation: Generation, sample: number): void {
    const sweepSamples = sweepSamplesOf(generation);
    const lost = Math.max(0, Math.floor((sample - this.#accounted) / sweepSamples));
    this.lostSweeps += lost;
    this.#accounted += lost * sweepSamples;
  }
}

const placeOf = ({ counter, rampOffset, flags }: Block): string =>
  `counter ${counter}, rampOffset ${rampOffset} and flags ${flags}`;

function faultIn(
  { generation: stated, flags, rampOffset, words }: Block,
  generation: Generation,
  { adcBits }: Limits,
): string | undefined {
  const { generation: inForce, rampSamples, channels } = generation.reply.settings;
  if (stated !== inForce) return `generation ${stated}, where the settings in force are ${inForce}`;
  if (flags & BlockFlag.downRamp && sweepSamplesOf(generation) === rampSamples)
    return 'the downRamp flag, in a mode that has no down ramp';
  if (words.length % channels !== 0) return `${words.length} words, which ${channels} channels cannot share`;
  if (rampOffset + words.length / channels > rampSamples)
    return `rampOffset ${rampOffset} and ${words.length / channels} samples, which overrun a ramp of ${rampSamples}`;
  for (const code of words) if (code >> adcBits) return `the code ${code}, which is beyond its adcBits of ${adcBits}`;
  return undefined;
}

function sweepSamplesOf({ reply: { settings } }: Generation): number {
  return (settings.mode === Mode.triangle ? 2 : 1) * settings.rampSamples;
}

function timeOf(generation: Generation, sample: number): number {
  return generation.startS + (sample - generation.firstSample) / generation.waveform.sampleRateHz;
}

function sweepOf(generation: Generation, { firstSample, signal }: OpenTriangle): Sweep {
  const { rampSamples, sampleTicks } = generation.reply.settings;
  // A late Q would put a mirror image beside every echo.
  const qDelay = generation.reply.qDelayTicks / sampleTicks;
  const aligned = signal.q && qDelay > 0 ? { i: signal.i, q: resample(signal.q, -qDelay, 1, signal.q.length) } : signal;
  if (generation.reply.settings.mode !== Mode.triangle) {
    const { waveform } = generation;
    return {
      ...sawtoothOrCw(aligned, waveform, timeOf(generation, firstSample + rampSamples / 2)),
      followsS: waveform.rampS,
    };
  }
  return {
    kind: 'triangle',
    timeS: timeOf(generation, firstSample + rampSamples),
    waveform: generation.waveform,
    up: mapSignal(aligned, (channel) => channel.subarray(0, rampSamples)),
    down: mapSignal(aligned, (channel) => channel.subarray(rampSamples)),
    clipped: isClipped(signal),
  };
}
