import { Random } from '../mocks/scene/random.js';
import type { SearchOptions } from '../src/config/options.js';
import { SweepBlocks } from '../src/measure/sweep-blocks.js';
import type { Frame } from '../src/model/frame.js';
import type { Notify } from '../src/model/notice.js';
import type { Signal } from '../src/model/signal.js';
import { accumulate, channelsOf, silence } from '../src/model/signal.js';
import type { FmcwSweep } from '../src/model/sweep.js';
import type { Track } from '../src/model/track.js';
import { fromDb } from '../src/model/units.js';
import type { Waveform } from '../src/model/waveform.js';
import { LIGHT_MPS } from '../src/physics/fmcw.js';
import { Processor } from '../src/pipeline/processor.js';

/** A point, by its range at each time and its SNR in one bin of one ramp. */
export interface Echo {
  rangeAt(timeS: number): number;
  readonly snrDb: number;
  /** Whether its range never changes, which saves working it out again. */
  readonly still?: boolean;
  isThere?(timeS: number): boolean;
}

export interface SyntheticScene {
  readonly echoes: readonly Echo[];
  readonly seed: number;
  readonly iq: boolean;
  readonly waveform?: Waveform;
  readonly sawtooth?: boolean;
  /** From one sweep to the next. Default: they follow each other at once. */
  readonly periodS?: number;
  /** The frequency that is really sent at a height of the ramp, from 0 to 1. Default: as the waveform says. */
  sentHz?(height: number, timeS: number): number;
  /** Sweeps come in frames of so many, which repeat after this time. */
  readonly frames?: { readonly chirps: number; readonly periodS: number };
}

export const USUAL_WAVEFORM: Waveform = { carrierHz: 24.125e9, bandwidthHz: 240e6, rampS: 5e-3, sampleRateHz: 48e3 };
const NOISE_SD = 1e-3;

export const still = (rangeM: number, snrDb: number): Echo => ({ rangeAt: (): number => rangeM, snrDb, still: true });
export const mover = (rangeM: number, velocityMps: number, snrDb: number): Echo => ({
  rangeAt: (timeS): number => rangeM + velocityMps * timeS,
  snrDb,
});
export const velocityOf = ({ rangeAt }: Echo, timeS: number): number =>
  (rangeAt(timeS + 1e-4) - rangeAt(timeS - 1e-4)) / 2e-4;

/** Sweeps of points in white noise, far quicker than the mock makes them. Each phase is the frequency times the delay. */
export function* sweepsOf(scene: SyntheticScene, durationS: number): Generator<FmcwSweep> {
  const { echoes, seed, iq, waveform = USUAL_WAVEFORM, sawtooth, frames } = scene;
  const { carrierHz, bandwidthHz, rampS, sampleRateHz } = waveform;
  const length = Math.round(rampS * sampleRateHz);
  const sweepS = (sawtooth ? 1 : 2) * rampS;
  const { periodS = sweepS } = scene;
  const random = new Random(seed);
  const phasesRad = echoes.map(() => random.uniform(0, 2 * Math.PI));

  const add = (into: Signal, k: number, startS: number, rising: boolean): Signal => {
    const amplitude = NOISE_SD * Math.sqrt((fromDb(echoes[k].snrDb) * (iq ? 2 : 4)) / length);
    for (let n = 0; n < length; n++) {
      const along = (n + 0.5) / length;
      const height = rising ? along : 1 - along;
      const hz = scene.sentHz?.(height, startS) ?? carrierHz + bandwidthHz * (height - 0.5);
      const rad = (4 * Math.PI * hz * echoes[k].rangeAt(startS + along * rampS)) / LIGHT_MPS + phasesRad[k];
      into.i[n] += amplitude * Math.cos(rad);
      if (into.q) into.q[n] += amplitude * Math.sin(rad);
    }
    return into;
  };
  const fixed = echoes.map(
    (echo, k) => echo.still && [true, false].map((rising) => add(silence(length, iq), k, 0, rising)),
  );
  const ramp = (startS: number, rising: boolean): Signal => {
    const signal = silence(length, iq);
    for (const samples of channelsOf(signal))
      for (let n = 0; n < length; n++) samples[n] = NOISE_SD * random.gaussian();
    for (const [k, ramps] of fixed.entries()) {
      if (echoes[k].isThere?.(startS) === false) continue;
      if (ramps) accumulate(signal, ramps[rising ? 0 : 1], 1);
      else add(signal, k, startS, rising);
    }
    return signal;
  };

  for (let sweep = 0; ; sweep++) {
    const chirp = frames ? sweep % frames.chirps : sweep;
    const startS = chirp * periodS + (frames ? Math.floor(sweep / frames.chirps) * frames.periodS : 0);
    if (startS + sweepS > durationS) return;
    const common = {
      timeS: startS + sweepS / 2,
      waveform,
      up: ramp(startS, true),
      clipped: false,
      followsS: chirp > 0 ? periodS : undefined,
    };
    yield sawtooth
      ? { kind: 'sawtooth', ...common }
      : { kind: 'triangle', ...common, down: ramp(startS + rampS, false) };
  }
}

/** The blocks that a reading or a calibration would average. */
export function blocksOf(scene: SyntheticScene, durationS: number): SweepBlocks {
  const sweeps = [...sweepsOf(scene, durationS)];
  const blocks = new SweepBlocks(sweeps[0]);
  for (const sweep of sweeps) blocks.add(sweep);
  return blocks;
}

/** The frames that a run would give. */
export function* framesOf(
  scene: SyntheticScene,
  durationS: number,
  search: SearchOptions = {},
  notify: Notify = (): void => undefined,
): Generator<Frame> {
  const processor = new Processor(search, notify);
  for (const sweep of sweepsOf(scene, durationS)) yield processor.process(sweep);
}

/** Whether a track is on an echo: within half a metre, and half a metre a second or a tenth of its speed. */
export function isOn({ rangeM = 0, velocityMps }: Track, echo: Echo, timeS: number): boolean {
  const trueMps = velocityOf(echo, timeS);
  return (
    Math.abs(rangeM - echo.rangeAt(timeS)) < 0.5 &&
    Math.abs(velocityMps - trueMps) < Math.max(0.5, 0.1 * Math.abs(trueMps))
  );
}
