import { both, otherRamp, type Ramps } from '../../../model/ramps.js';
import { LEAST_POWER, Tone } from '../tone.js';

/** Nearer to zero than this, a beat is lost in the leakage, and the centre of a patch is pushed outwards. */
const BLIND_BINS = 2;
/** A track knows its beat no better than this while it cannot see it. */
const REACH_BINS = 2.5;
const CLEAR_BINS = 3;
/** The error has the same sign for many sweeps, so a filter must trust a blind tone far less than it would once. */
const BLIND_SD_BINS = 4;

/** Where a mover's Doppler shift cancels its range beat, its patch on that ramp says only that it is near zero. */
export function blurBlindPatches(patches: Ramps<readonly Tone[]>, binHz: number): Ramps<readonly Tone[]> {
  return both((ramp) =>
    patches[ramp].map((patch) =>
      Math.abs(patch.hz) < BLIND_BINS * binHz && isClearAtZero(patches[otherRamp(ramp)], binHz)
        ? new Tone({ ...patch, hz: 0, sdHz: BLIND_SD_BINS * binHz, blind: true })
        : patch,
    ),
  );
}

/** Gives a track whose beat has vanished at zero a stand-in on that ramp, so that it goes on by the other alone. */
export function withStandIns(
  tones: Ramps<readonly Tone[]>,
  expectedHz: Ramps<readonly number[]>,
  binHz: number,
): Ramps<readonly Tone[]> {
  return both((ramp) => {
    const blindHz = expectedHz[ramp].filter(
      (hz, track) =>
        Math.abs(hz) < REACH_BINS * binHz && Math.abs(expectedHz[otherRamp(ramp)][track]) > CLEAR_BINS * binHz,
    );
    if (blindHz.length === 0 || !isClearAtZero(tones[ramp], binHz)) return tones[ramp];
    return [...tones[ramp], ...blindHz.map((hz) => standIn(hz, binHz))];
  });
}

function isClearAtZero(tones: readonly Tone[], binHz: number): boolean {
  return tones.every(({ hz }) => Math.abs(hz) > CLEAR_BINS * binHz);
}

function standIn(hz: number, binHz: number): Tone {
  const sdHz = BLIND_SD_BINS * binHz;
  return new Tone({
    hz,
    sdHz,
    reachHz: binHz,
    maskHz: 0,
    power: LEAST_POWER,
    snr: 1,
    phaseRad: 0,
    shared: true,
    blind: true,
  });
}
