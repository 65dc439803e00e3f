import { Geometry } from '../detect/fmcw/geometry.js';
import { LeakageFilter } from '../detect/fmcw/leakage.js';
import { risingRampsOf } from '../detect/fmcw/rising-ramps.js';
import { fitSinusoid, type Series, strongestLineHz } from '../dsp/periodic-line.js';
import { dot, mean, median, variance, wrapAngle } from '../dsp/statistics.js';
import { hannResponse, Window } from '../dsp/window.js';
import type { Vibration } from '../model/measured.js';
import type { Iq } from '../model/signal.js';
import { type FmcwSweep, signalsOf, withSignals } from '../model/sweep.js';
import { LIGHT_MPS, wavelengthM } from '../physics/fmcw.js';

/** Two ramps that fill this share of the sweep's period are evenly spaced looks, which doubles the rate. */
const FILLED_SHARE = 0.8;
/** A phase that steps by more than the first figure in over the second share of looks may have been unwrapped wrongly. */
const [MOST_STEP_RAD, MOST_WILD_SHARE] = [0.75 * Math.PI, 0.02];
/** Hum or a neighbour changes an echo's level as much as its phase, and a movement only its phase. */
const MOST_LEVEL_SHARE = 0.5;
/** An echo whose level scatters by more than this share passes near zero, where its phase slips by whole turns. */
const MOST_FADING_SHARE = 0.35;
/** Breathing turns the phase about once a second, so it survives this window. It is looked at so often, in captures so long. */
const [SLOW_WINDOW_S, SLOW_STEP_S, LEAST_SLOW_S] = [0.5, 0.1, 4];
/** An oscillator that drifts by this share in a second, as one does while it warms, turns the phase as a movement would. */
const DRIFT_PER_S = 2e-5;
/** A steady motion goes this many times as far as the displacement scatters about it. */
const LEAST_TRAVEL_SDS = 10;

/** What the phase of an echo shows. */
export interface SmallMotion {
  /** The highest frequency that the sweeps can show. */
  readonly highestHz: number;
  readonly vibration?: Vibration;
  /** A slow, steady motion. */
  readonly creep?: { readonly velocityMps: number; readonly velocitySdMps: number };
}

interface Look {
  readonly timeS: number;
  readonly ramp: number;
  readonly rad: number;
  readonly level: number;
}

/** Follows the phase of the echo at one range from ramp to ramp. It turns once for each half wavelength that the target moves. */
export class DisplacementMeter {
  readonly rangeM: number;
  readonly #geometry: Geometry;
  readonly #leakage: LeakageFilter;
  readonly #wavelengthM: number;
  readonly #mostLooks: number;
  #looks: Look[] = [];

  /** It keeps at most `mostLooks` of the latest ramps. */
  constructor(first: FmcwSweep, rangeM: number, offsetM = 0, mostLooks = Infinity) {
    this.rangeM = rangeM;
    this.#geometry = new Geometry(first, offsetM);
    this.#leakage = new LeakageFilter(this.#geometry.length, this.#geometry.iq);
    this.#wavelengthM = wavelengthM(first.waveform.carrierHz);
    this.#mostLooks = mostLooks;
  }

  add(sweep: FmcwSweep): void {
    const { length, binM, offsetM } = this.#geometry;
    if (sweep.up.i.length !== length) return;
    if (this.#looks.length >= this.#mostLooks) this.#looks = this.#looks.slice(this.#mostLooks / 4);
    for (const [ramp, signal] of risingRampsOf(sweep).entries()) {
      const [{ re, im }] = this.#leakage.amplitudesAt(signal, [(this.rangeM + offsetM) / binM]);
      this.#looks.push({ timeS: rampMiddleS(sweep, ramp), ramp, rad: Math.atan2(im, re), level: Math.hypot(re, im) });
    }
  }

  /** Nothing, where the echo is too faint or too fast for its phase to be followed. */
  conclude(): SmallMotion | undefined {
    const { ramps, rampS } = this.#geometry;
    const firsts = this.#looks.filter(({ ramp }) => ramp === 0);
    const periodS = median(firsts.slice(1).map(({ timeS }, k) => timeS - firsts[k].timeS));
    const isFilled = ramps * rampS > FILLED_SHARE * periodS;
    const [looks, stepS] = isFilled ? [this.#looks, periodS / ramps] : [firsts, periodS];
    if (!(stepS > 0)) return undefined;
    const spanS = looks[looks.length - 1].timeS - looks[0].timeS;
    const levels = looks.map(({ level }) => level);
    const quick = Math.sqrt(variance(levels)) > MOST_FADING_SHARE * mean(levels) ? undefined : this.#fit(looks, stepS);
    // A body's small, quick movements make its echo fade. They average away, and leave the slow one that all of it makes.
    const slow =
      quick?.vibration || spanS < LEAST_SLOW_S ? undefined : this.#fit(averaged(firsts, periodS), SLOW_STEP_S);
    const fit = slow?.vibration ? slow : (quick ?? slow);
    if (!fit) return undefined;
    const { velocityMps, scatterM, vibration, highestHz } = fit;
    const driftMps = DRIFT_PER_S * this.rangeM;
    const creeps = Math.abs(velocityMps) > Math.max(driftMps, (LEAST_TRAVEL_SDS * scatterM) / spanS);
    const velocitySdMps = Math.hypot(scatterM / spanS, driftMps / 2);
    return { highestHz, vibration, creep: creeps ? { velocityMps, velocitySdMps } : undefined };
  }

  #fit(looks: readonly Look[], stepS: number): (SmallMotion & { velocityMps: number; scatterM: number }) | undefined {
    const rads = unwrapped(looks);
    if (!rads) return undefined;
    const series: Series = { timesS: Float64Array.from(looks, ({ timeS }) => timeS), values: rads, stepS };
    const hz = strongestLineHz(series);
    const { slope, amplitude, residuals } = fitSinusoid(series, hz);
    const isMotion =
      hz &&
      [0, 1].every(
        (ramp) =>
          levelShareOf(
            looks.filter((look) => look.ramp === ramp),
            hz,
          ) <
          MOST_LEVEL_SHARE * amplitude,
      );
    const metresPerRad = this.#wavelengthM / (4 * Math.PI);
    return {
      highestHz: 0.5 / stepS,
      vibration: isMotion
        ? { hz, amplitudeMm: (1000 * metresPerRad * amplitude) / hannResponse(hz / this.#geometry.binHz) }
        : undefined,
      velocityMps: metresPerRad * slope,
      scatterM: metresPerRad * Math.sqrt(variance(residuals)),
    };
  }
}

/** By what share the level swings at that frequency. */
function levelShareOf(looks: readonly Look[], hz: number): number {
  if (looks.length === 0) return 0;
  const values = Float64Array.from(looks, ({ level }) => level);
  return fitSinusoid({ timesS: Float64Array.from(looks, ({ timeS }) => timeS), values }, hz).amplitude / mean(values);
}

/** The complex amplitudes of one ramp, averaged under a window that slides along them. */
function averaged(looks: readonly Look[], periodS: number): Look[] {
  const { weights, sum } = Window.hann(Math.max(3, Math.round(SLOW_WINDOW_S / periodS)));
  const stride = SLOW_STEP_S / periodS;
  return Array.from({ length: Math.max(0, Math.floor((looks.length - weights.length) / stride)) }, (_, k): Look => {
    const own = looks.slice(Math.round(k * stride), Math.round(k * stride) + weights.length);
    const [re, im] = [Math.cos, Math.sin].map(
      (wave) =>
        dot(
          weights,
          own.map(({ rad, level }) => level * wave(rad)),
        ) / sum,
    );
    return { timeS: mean(own.map(({ timeS }) => timeS)), ramp: 0, rad: Math.atan2(im, re), level: Math.hypot(re, im) };
  });
}

const rampMiddleS = ({ kind, timeS, waveform }: FmcwSweep, ramp: number): number =>
  kind === 'triangle' ? timeS + (ramp - 0.5) * waveform.rampS : timeS;

/** A filter delays the two ramps in opposite ways, so the steady difference between their phases is taken out first. */
function unwrapped(looks: readonly Look[]): Float64Array | undefined {
  if (looks.length < 4) return undefined;
  const stepsRad = looks.map(({ rad }, k) => wrapAngle(rad - (looks[k - 1]?.rad ?? rad)));
  const [toUp, toDown] = [0, 1].map((ramp) => {
    const own = stepsRad.filter((_, k) => k > 0 && looks[k].ramp === ramp && looks[k - 1].ramp !== ramp);
    return Math.atan2(mean(own.map(Math.sin)), mean(own.map(Math.cos))) || 0;
  });
  const apartRad = toDown - wrapAngle(toUp + toDown) / 2;
  const rads = Float64Array.from(looks, ({ rad, ramp }) => rad - ramp * apartRad);
  let wild = 0;
  for (let k = 1; k < rads.length; k++) {
    const stepRad = wrapAngle(rads[k] - rads[k - 1]);
    wild += Number(Math.abs(stepRad) > MOST_STEP_RAD);
    rads[k] = rads[k - 1] + stepRad;
  }
  return wild > MOST_WILD_SHARE * looks.length ? undefined : rads;
}

/**
 * Motion compensation: the sweep as it would be if what moves at this velocity had stayed where it was at `atS`. One real
 * channel becomes complex, and its mirror image then lies at negative ranges.
 */
export function heldStill(sweep: FmcwSweep, velocityMps: number, atS: number): FmcwSweep {
  const { carrierHz, bandwidthHz, rampS, sampleRateHz } = sweep.waveform;
  const ramps = signalsOf(sweep).map(({ i, q }, ramp): Iq => {
    const held = { i: new Float64Array(i.length), q: new Float64Array(i.length) };
    for (let n = 0; n < i.length; n++) {
      const sinceS = (n - (i.length - 1) / 2) / sampleRateHz;
      const sentHz = carrierHz + ((ramp === 0 ? 1 : -1) * bandwidthHz * sinceS) / rampS;
      const rad = (4 * Math.PI * sentHz * velocityMps * (rampMiddleS(sweep, ramp) + sinceS - atS)) / LIGHT_MPS;
      const [re, im] = q ? [i[n], q[n]] : [2 * i[n], 0];
      held.i[n] = re * Math.cos(rad) + im * Math.sin(rad);
      held.q[n] = im * Math.cos(rad) - re * Math.sin(rad);
    }
    return held;
  });
  return withSignals(sweep, ramps);
}
