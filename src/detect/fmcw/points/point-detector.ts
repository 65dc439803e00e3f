import { mean } from '../../../dsp/statistics.js';
import type { PointMeasurement, Prediction } from '../../../model/measurement.js';
import { fromDb } from '../../../model/units.js';
import type { Withheld } from '../../detector.js';
import { CLIPPING_FLOOR_SHARE, harmonicOrder } from '../../distortion.js';
import { hasTwinAcrossZero, humLinesAt, runsThroughApex } from '../interference.js';
import type { Reflector } from '../scene/reflector.js';
import type { Tone } from '../tone.js';
import type { Candidate, Pair, PairingContext } from './pairing.js';
import { Pairer } from './pairing.js';
import { withStandIns } from './stand-ins.js';

/** A tone changes from sweep to sweep if the MTI filter passes this share of it. */
export const CHANGING_SHARE = fromDb(-6);
/** A pair that is this near to a fixed reflector on every ramp is that reflector's own change. */
const SAME_REFLECTOR_BINS = 0.5;

/** What one sweep offers, once the fixed scene has been taken out. */
export interface PointInput extends PairingContext {
  /** Of each ramp. */
  readonly tones: readonly (readonly Tone[])[];
  /** The confirmed point tracks whose tones were fitted first, and kept from the MTI filter. */
  readonly followed: readonly Prediction[];
  readonly reflectors: readonly Reflector[];
  readonly clipped: boolean;
  /** The power that the MTI filter passed. */
  changeAt(ramp: number, bin: number): number;
}

export interface Point {
  readonly measurement: PointMeasurement;
  readonly prediction?: Prediction;
}

/** Makes point targets of the tones of one sweep: it marks what may not be an echo, and pairs the rest. */
export class PointDetector {
  readonly #pairer = new Pairer();

  detect(input: PointInput): { points: Point[]; withheld: Withheld[] } {
    const { geometry, followed, reflectors } = input;
    const withheld: Withheld[] = [];
    const candidates = input.tones.map((tones, ramp) =>
      tones.map((tone): Candidate => {
        const reason = spurReasonOf(tone, tones, ramp, input);
        if (reason && ramp === 0 && tone.bin > 0) withheld.push({ reason, rangeM: geometry.rangeOf(tone.bin) });
        return { tone, status: reason ? 'suspect' : 'clear' };
      }),
    );
    const pairs =
      geometry.ramps === 1
        ? candidates[0].flatMap((candidate) => unpaired(candidate, input))
        : this.#pairer.pair(
            candidates.map((own, ramp) => withStandIns(own, followed, ramp, input)),
            input,
          );

    const points: Point[] = [];
    for (const { tones, prediction, coherent, status } of pairs) {
      const isFollowed = !!prediction && followed.includes(prediction);
      const isNear = (reflector: Reflector): boolean =>
        !reflector.isAbsent &&
        tones.every(({ bin }, ramp) => Math.abs(bin - reflector.clusters[ramp].tone.bin) < SAME_REFLECTOR_BINS);
      if (!isFollowed && reflectors.some(isNear)) continue;
      const measured = tones.filter(({ power }) => power > 0);
      const power = mean(measured.map((tone) => tone.power));
      if (measured.length === 0) continue;
      const echo = geometry.echoOf(tones, power, mean(measured.map(({ snr }) => snr)));
      const isSpur = !geometry.iq && tones.length === 2 && runsThroughApex(tones[0], tones[1], geometry);
      if (isSpur && !coherent) withheld.push({ reason: interferenceOf(tones[0], geometry), rangeM: echo.rangeM });
      const measurement = Object.assign(echo, {
        kind: 'point',
        status: isSpur && prediction?.status !== 'confirmed' ? 'suspect' : status,
        phasesRad: status === 'blended' || status === 'blind' ? undefined : tones.map(({ phaseRad }) => phaseRad),
        changing: isFollowed || mean(tones.map(({ bin }, ramp) => input.changeAt(ramp, bin))) > CHANGING_SHARE * power,
        coherent,
      } as const);
      points.push({ measurement, prediction });
    }
    return { points, withheld };
  }
}

const interferenceOf = (tone: Tone, geometry: PointInput['geometry']): Withheld['reason'] =>
  humLinesAt(tone, geometry).length > 0 ? 'hum' : 'spur';

/** Why a tone may not be an echo. A mover is at the very multiple of a louder one only in passing, so no phase is needed. */
function spurReasonOf(
  tone: Tone,
  tones: readonly Tone[],
  ramp: number,
  { geometry, clipped, reflectors }: PointInput,
): Withheld['reason'] | undefined {
  if (geometry.iq && hasTwinAcrossZero(tone, tones)) return interferenceOf(tone, geometry);
  if (tones.some((loud) => harmonicOrder(tone, loud, tones, geometry.length, clipped))) return 'harmonic';
  const hides = ({ power }: Tone): boolean => tone.power < CLIPPING_FLOOR_SHARE * power;
  return clipped && (tones.some(hides) || reflectors.some((one) => hides(one.clusters[ramp].tone)))
    ? 'clipping'
    : undefined;
}

/** A sawtooth has nothing to pair, so each tone is a target by itself. */
function unpaired({ tone, status }: Candidate, { geometry, predictions }: PointInput): Pair[] {
  const distanceOf = (one: Prediction): number => Math.abs(geometry.seenBinOf(one, 0) - tone.bin);
  const [prediction] = predictions.filter((one) => distanceOf(one) < 1).sort((a, b) => distanceOf(a) - distanceOf(b));
  if (tone.bin < 0 || (status !== 'clear' && prediction?.status !== 'confirmed')) return [];
  return [{ tones: [tone], prediction, coherent: false, status }];
}
