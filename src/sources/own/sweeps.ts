import type { SourceOptions } from '../../config/options.js';
import { checkOptions } from '../../config/resolve.js';
import { messageOf } from '../../model/errors.js';
import { channelsOf, isClipped, isWhole, type Signal } from '../../model/signal.js';
import type { OwnSweep, OwnSweeps } from '../../model/source.js';
import { MAX_RAMP_SAMPLES, MIN_RAMP_SAMPLES, type Sweep, sawtoothOrCw } from '../../model/sweep.js';
import type { Waveform } from '../../model/waveform.js';
import type { SweepSource } from '../source.js';
import { channelOf, isBeyondFullScale, isIterable, isList, readerOf, refuse } from './channels.js';

/** Sweeps whose times are a sweep apart to within this share follow each other on one clock. */
const CONTIGUOUS_SHARE = 1e-4;
/** Samples may leave out a ramp's ends, but cannot outlast it by more than a rounding. */
const MOST_OVERHANG = 1.02;

/** The sweeps of the calling program's own driver. Their times are counted from the start of the first. */
export function openOwnSweeps({ sweeps }: OwnSweeps, options: SourceOptions): SweepSource {
  if (!isIterable(sweeps)) throw refuse('sweeps', 'must be an array, or an iterable such as a generator gives');
  const reader = readerOf(sweeps);
  async function* checked(): AsyncGenerator<Sweep> {
    let [count, lastS] = [0, -Infinity];
    let startS: number | undefined;
    for await (const given of reader.items) {
      const field = `sweeps[${count++}]`;
      const { sweep, lengthS } = sweepOf(given, field, options);
      const stepS = sweep.timeS - lastS;
      if (!(stepS > 0)) throw refuse(`${field}.timeS`, `is ${sweep.timeS}, and must be later than ${lastS}`);
      lastS = sweep.timeS;
      startS ??= sweep.timeS - lengthS / 2;
      const follows = count === 1 || Math.abs(stepS / lengthS - 1) < CONTIGUOUS_SHARE;
      yield { ...sweep, timeS: sweep.timeS - startS, followsS: follows ? lengthS : undefined };
    }
    if (count === 0 && !isClosed) throw refuse('sweeps', 'is empty');
  }
  let isClosed = false;
  const close = (): Promise<void> => {
    isClosed = true;
    return reader.close();
  };
  return { sweeps: checked(), lostSweeps: 0, close };
}

function sweepOf(given: OwnSweep, field: string, options: SourceOptions): { sweep: Sweep; lengthS: number } {
  if (typeof given !== 'object' || given === null) throw refuse(field, 'must be an object with timeS, up and down');
  const { timeS, unixTimeS, azimuthDeg } = given;
  for (const [key, value] of Object.entries({ timeS, unixTimeS: unixTimeS ?? 0, azimuthDeg: azimuthDeg ?? 0 }))
    if (!Number.isFinite(value)) throw refuse(`${field}.${key}`, `must be a number, not ${value}`);
  const isCw = given.up === undefined && given.samples !== undefined;
  const first = signalOf(given.up ?? given.samples, `${field}.${isCw ? 'samples' : 'up'}`);
  const down = given.down === undefined ? undefined : signalOf(given.down, `${field}.down`);
  if (down && (down.i.length !== first.i.length || !down.q !== !first.q))
    throw refuse(`${field}.down`, 'must have as many samples and channels as up');
  const waveform = waveformOf(given, first.i.length, isCw, `${field}.waveform`, options);
  const signals = down ? [first, down] : [first];
  const clipped = isClipped(...signals) && !signals.flatMap(channelsOf).some(isBeyondFullScale);
  const common = { timeS, unixTimeS, pointingDeg: azimuthDeg, clipped };
  const sweep: Sweep = down
    ? { kind: 'triangle', waveform, up: first, down, ...common }
    : { ...sawtoothOrCw(first, waveform, timeS), ...common };
  return { sweep, lengthS: signals.length * waveform.rampS };
}

function signalOf(given: unknown, field: string): Signal {
  const isPair = typeof given === 'object' && given !== null && !isList(given);
  const parts: { i?: unknown; q?: unknown } = isPair ? given : { i: given };
  const i = channelOf(parts.i, isPair ? `${field}.i` : field);
  const q = parts.q === undefined ? undefined : channelOf(parts.q, `${field}.q`);
  if (i.length < MIN_RAMP_SAMPLES || i.length > MAX_RAMP_SAMPLES)
    throw refuse(field, `has ${i.length} samples, and needs ${MIN_RAMP_SAMPLES} to ${MAX_RAMP_SAMPLES}`);
  if (q && q.length !== i.length) throw refuse(`${field}.q`, `has ${q.length} samples, and i has ${i.length}`);
  if (!isWhole({ i, q })) throw refuse(field, 'has a sample that is not a finite number');
  return { i, q };
}

function waveformOf(
  { waveform = {} }: OwnSweep,
  samples: number,
  isCw: boolean,
  field: string,
  options: SourceOptions,
): Waveform {
  const [carrierHz, bandwidthHz, statedS, statedHz] = (
    ['carrierHz', 'bandwidthHz', 'rampS', 'sampleRateHz'] as const
  ).map((key) => waveform[key] ?? options[key]);
  try {
    checkOptions({ carrierHz, bandwidthHz: isCw ? undefined : bandwidthHz, rampS: statedS, sampleRateHz: statedHz });
  } catch (error) {
    throw refuse(`${field}:`, messageOf(error));
  }
  const sampleRateHz = statedHz ?? (statedS && samples / statedS);
  const missing = !carrierHz ? 'carrierHz' : !bandwidthHz && !isCw ? 'bandwidthHz' : !sampleRateHz && 'sampleRateHz';
  if (missing || !carrierHz || !sampleRateHz)
    throw refuse(`${field}.${missing}`, 'is missing; give it there, or in the options');
  const rampS = (!isCw && statedS) || samples / sampleRateHz;
  if (samples > MOST_OVERHANG * rampS * sampleRateHz)
    throw refuse(
      `${field}.rampS`,
      `is ${rampS} s, and the samples last ${samples / sampleRateHz} s; pass only those of the ramp`,
    );
  return { carrierHz, bandwidthHz: isCw ? 0 : Number(bandwidthHz), rampS, sampleRateHz };
}
