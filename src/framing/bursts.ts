import type { ChannelRole } from '../config/options.js';
import { RESAMPLE_REACH, resample } from '../dsp/resample.js';
import { clamp } from '../dsp/statistics.js';
import { BeatnoteError } from '../model/errors.js';
import { type Notify, note, warning } from '../model/notice.js';
import type { Signal } from '../model/signal.js';
import { channelsOf, isWhole, mapSignal } from '../model/signal.js';
import type { Sweep } from '../model/sweep.js';
import { formatSi } from '../model/units.js';
import { delayRangeM, unambiguousRangeM, unambiguousSpeedMps } from '../physics/pulse.js';
import { statedCarrierHz } from '../sources/band.js';
import type { SampleStream, SampleWindow } from '../sources/sample-stream.js';
import type { SourceContext } from '../sources/source.js';
import { checkRoles, rolesAround } from './channel-roles.js';
import { type Cutter, signalIn } from './cutter.js';
import { edgesOf, isInStep, type Trigger, triggerOf } from './trigger.js';

const BURST_S = 0.05;
const [LEAST_PULSES, MOST_PULSES, MOST_BURST_SAMPLES] = [8, 512, 2 ** 20];
const LOOK_SAMPLES = [2 ** 14, 2 ** 17, MOST_BURST_SAMPLES];
const MOST_DUTY = 0.2;

interface Train {
  readonly carrierHz: number;
  readonly sampleRateHz: number;
  readonly widthS: number;
  readonly roles: readonly ChannelRole[];
  readonly trigger: Trigger;
}

/** Finds the trigger of a pulsed radar, and states what its pulses can tell. */
export async function burstCutter(
  stream: SampleStream,
  window: SampleWindow,
  { options, notify }: SourceContext,
): Promise<Cutter> {
  const { name, sampleRateHz, channelCount } = stream;
  const carrierHz = statedCarrierHz(name, options);
  checkRoles(stream, options.channels, 'pulsed');
  const candidates = options.channels ? [options.channels.indexOf('sync')] : [...window.channels.keys()];
  const sign = options.upWhen && (options.upWhen === 'low' ? -1 : 1);
  let found: { channel: number; trigger: Trigger } | undefined;
  for (const samples of LOOK_SAMPLES) {
    if (found) break;
    await window.fill(stream, samples);
    // The transmitter leaks into the receiver, so of two steady trains the quieter between its pulses is the trigger.
    [found] = candidates
      .flatMap((channel) => {
        const trigger = triggerOf(window.channels[channel], sign);
        return trigger ? [{ channel, trigger, rough: roughnessOf(window.channels[channel], trigger) }] : [];
      })
      .sort((a, b) => a.rough - b.rough);
  }
  if (!found)
    throw new BeatnoteError(
      'signal',
      `${name} has no steady train of trigger pulses; check the sync lead and --channels`,
    );

  const { trigger } = found;
  const roles = options.channels ?? rolesAround(found.channel, channelCount);
  const [prfHz, widthS] = [sampleRateHz / trigger.period, options.pulseWidthS ?? trigger.width / sampleRateHz];
  if (widthS * sampleRateHz < 1 || widthS * prfHz > MOST_DUTY) {
    const span = `${formatSi(1 / sampleRateHz, 's', 3)} to ${formatSi(MOST_DUTY / prfHz, 's', 3)}`;
    throw new BeatnoteError(
      'setting',
      `${name} can hold pulses of ${span}, not ${formatSi(widthS, 's', 3)}; check --pulse-width`,
    );
  }
  if (!options.channels) notify(note('channels', `channels found from the signal: ${roles.join(',')}`));
  if (options.prfHz && !isInStep(sampleRateHz / options.prfHz, trigger.period)) {
    const rates = `${formatSi(prfHz, 'Hz', 5)}, not the stated ${formatSi(options.prfHz, 'Hz')}`;
    notify(warning('prf', `the pulses repeat at ${rates}; using that, so leave out --prf`));
  }
  const pulseAsRange = formatSi(delayRangeM(widthS), 'm', 3);
  const facts = [
    `pulses of ${formatSi(widthS, 's', 3)}${options.pulseWidthS ? '' : ", like the sync's,"} at ${formatSi(prfHz, 'Hz', 5)}: blind range ${pulseAsRange}`,
    `resolution ${pulseAsRange}`,
    `unambiguous range ${formatSi(unambiguousRangeM(prfHz), 'm', 3)}`,
    ...(roles.includes('q')
      ? [`unambiguous velocity ±${unambiguousSpeedMps(carrierHz, prfHz).toPrecision(3)} m/s`]
      : []),
  ];
  notify(note('settings', facts.join(', ')));
  return new BurstCutter(window, { carrierHz, sampleRateHz, widthS, roles, trigger }, notify);
}

function roughnessOf(samples: Float64Array, { threshold }: Trigger): number {
  let [steps, distance] = [0, 0];
  for (let n = 1; n < samples.length; n++) {
    steps += Math.abs(samples[n] - samples[n - 1]) || 0;
    distance += Math.abs(samples[n] - threshold) || 0;
  }
  return steps / distance;
}

/** Gathers pulses into bursts. Each row is resampled to start exactly at its leading edge. */
class BurstCutter implements Cutter {
  readonly roles: readonly ChannelRole[];
  lostSweeps = 0;
  readonly #window: SampleWindow;
  readonly #train: Train;
  readonly #notify: Notify;
  readonly #length: number;
  readonly #pulses: number;
  #scanned = 0;
  #lastEdge?: number;
  #burst?: { readonly start: number; readonly startS: number; readonly signal: Signal; rows: number };

  constructor(window: SampleWindow, train: Train, notify: Notify) {
    const { period } = train.trigger;
    this.roles = train.roles;
    this.#window = window;
    this.#train = train;
    this.#notify = notify;
    this.#length = Math.floor(period + 1e-3);
    const wanted = Math.min(BURST_S * train.sampleRateHz, MOST_BURST_SAMPLES) / period;
    this.#pulses = clamp(Math.round(wanted), LEAST_PULSES, MOST_PULSES);
  }

  *cut(): Generator<Sweep> {
    const window = this.#window;
    const { threshold, sign, period } = this.#train.trigger;
    const sync = window.channels[this.roles.indexOf('sync')].subarray(0, -RESAMPLE_REACH);
    for (const offset of edgesOf(sync, this.#scanned - window.start, threshold, sign)) {
      const [last, edge] = [this.#lastEdge, window.start + offset];
      this.#lastEdge = edge;
      if (last === undefined) continue;
      if (!isInStep(edge - last, period) || !this.#addRow(last)) this.#lose(edge);
      else if (this.#burst?.rows === this.#pulses) yield* this.finish();
    }
    this.#scanned = window.start + sync.length;
    window.dropBefore(this.#scanned - 2 * period - RESAMPLE_REACH);
  }

  /** A recording that is shorter than a burst still gives one. */
  *finish(): Generator<Sweep> {
    const burst = this.#burst;
    this.#burst = undefined;
    if (!burst || burst.rows < LEAST_PULSES) return;
    const { carrierHz, sampleRateHz, widthS, trigger } = this.#train;
    if (burst.rows < this.#pulses && burst.start > this.#pulses * trigger.period) return;
    const spanS = (burst.rows * trigger.period) / sampleRateHz;
    yield {
      kind: 'pulsed',
      samples: mapSignal(burst.signal, (samples) => samples.subarray(0, burst.rows * this.#length)),
      pulses: burst.rows,
      carrierHz,
      sampleRateHz,
      pulseWidthS: widthS,
      durationS: spanS,
      // The transmitted pulse may well clip the receiver, which is blind meanwhile.
      clipped: false,
      timeS: burst.startS + spanS / 2,
    };
  }

  #addRow(edge: number): boolean {
    const held = signalIn(this.#window, this.roles);
    const row = mapSignal(held, (samples) => resample(samples, edge - this.#window.start, 1, this.#length));
    this.#burst ??= {
      start: edge,
      startS: this.#window.timeline.at(edge).timeS,
      rows: 0,
      signal: mapSignal(held, () => new Float64Array(this.#pulses * this.#length)),
    };
    const at = this.#length * this.#burst.rows++;
    for (const [k, samples] of channelsOf(this.#burst.signal).entries()) samples.set(channelsOf(row)[k], at);
    return isWhole(row);
  }

  #lose(edge: number): void {
    if (!this.#burst) return;
    this.#burst = undefined;
    this.lostSweeps++;
    const fault = `dropped a burst at ${(edge / this.#train.sampleRateHz).toFixed(2)} s`;
    this.#notify(
      warning('loss', `${fault}, where the trigger broke step or samples were not numbers; check the leads`),
    );
  }
}
