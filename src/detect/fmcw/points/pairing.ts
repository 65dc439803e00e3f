import { bestMatches } from '../../../dsp/assignment.js';
import type { Kinematics } from '../../../model/kinematics.js';
import { jointSd, separation, widened } from '../../../model/kinematics.js';
import type { PointMeasurement, Prediction } from '../../../model/measurement.js';
import { toDb } from '../../../model/units.js';
import type { Geometry } from '../geometry.js';
import { mirrorMismatch, STEADY_LEVEL_SD_DB } from '../interference.js';
import { LEAKAGE_BIN } from '../leakage.js';
import type { Tone } from '../tone.js';
import { negated, unaliased } from '../tone.js';

// Scores are natural logarithms of the odds that two tones are one target, against their being unrelated.
/** Two tones are more likely one echo than two false alarms, so every pair starts with this. */
const PRIOR_SCORE = 3;
const PREDICTED_SCORES = { confirmed: 8, tentative: 1.5, mispaired: 0 } as const;
/** The pair of a mispaired track keeps a little of its score, so that it stands only if its tones pair no better elsewhere. */
const MISPAIRED_SHARE = 0.1;
/** However badly its level and phase agree, as in a fade, a pair that a track predicts loses no more than this. */
const LEAST_PREDICTED_AGREEMENT = -4;
/** A Doppler shift beyond the range beat needs a near, fast target, which is the rarer kind. */
const DOPPLER_DOMINANT_SCORE = -2;
/** How the levels of the two ramps differ for a fading target, and for unrelated tones. */
const [FADING_SD_DB, UNRELATED_SD_DB] = [4, 15];
/** The trust in level and phase follows about this many pairs, and always allows for an outlier. */
const [TRUST_MEMORY_PAIRS, MOST_TRUST] = [40, 0.98];
/** A prediction's gate reaches this many standard deviations, with this share of a bin added to each. */
const [GATE_SDS, GATE_SLACK_BINS] = [4, 0.05];

/** A tone as it is offered for pairing. */
export interface Candidate {
  readonly tone: Tone;
  readonly status: PointMeasurement['status'];
  /** It stands in for the beat of one confirmed track, which could not be measured by itself on this ramp. */
  readonly standsInFor?: Prediction;
}

/** The tones of one target, one for each ramp and with their signs decided. */
export interface Pair {
  readonly tones: readonly Tone[];
  /** The track that predicts it best, if any does. */
  readonly prediction?: Prediction;
  /** Whether level and phase agree at the apex, as those of one steady echo do. */
  readonly coherent: boolean;
  readonly status: PointMeasurement['status'];
}

type ScoredPair = Pair & { readonly score: number };

export interface PairingContext {
  readonly geometry: Geometry;
  readonly predictions: readonly Prediction[];
  /** Whether a reflector at a positive range has shown that I and Q are the right way round. */
  readonly isOriented?: boolean;
  /** Whether the IF filter rings after each turn. */
  readonly hasTransient?: boolean;
  /** What other evidence, such as a second slope, adds to the score of a pair. */
  evidence?(tones: readonly Tone[]): number;
}

/**
 * With I and Q, a beat a little beyond the Nyquist frequency shows as a high negative one. No Doppler shift goes so far,
 * so it is read as that, unless both ramps are negative and exchanged channels would explain them too.
 */
function unwrapped(tones: readonly Tone[], { geometry: { length }, isOriented }: PairingContext): readonly Tone[] {
  const isAliased = ({ bin }: Tone): boolean => bin < -length / 4;
  const isFar = tones.every(({ bin }) => Math.abs(bin) > length / 4);
  if (!isFar || (!isOriented && tones.every(isAliased))) return tones;
  return tones.map((tone) => (isAliased(tone) ? unaliased(tone, length) : tone));
}

function density(value: number, sd: number): number {
  return Math.exp(-0.5 * (value / sd) ** 2) / (sd * Math.sqrt(2 * Math.PI));
}

/**
 * Pairs the tones of the up ramp with those of the down ramp, as an assignment problem. The score of a pair is the log
 * likelihood ratio ln p(level difference, phase at the apex | one echo) / p(the same | unrelated tones), plus what a
 * track's prediction adds.
 */
export class Pairer {
  /** How often the pairs of confirmed tracks have been coherent. IF filters and fading both spoil that. */
  #trust = 0.5;

  pair([ups, downs]: readonly (readonly Candidate[])[], context: PairingContext): Pair[] {
    const { rangeM, velocityMps } = context.geometry.sensor.resolution;
    const gates = context.predictions.map((one) =>
      widened(one, GATE_SLACK_BINS * rangeM, GATE_SLACK_BINS * velocityMps),
    );
    const candidates = ups.map((up) => downs.map((down) => this.#bestSigning(up, down, context, gates)));
    const matches = bestMatches(candidates.map((row) => row.map((pair) => pair?.score ?? 0)));
    const pairs = matches.map((match) => candidates[match[0]][match[1]] as ScoredPair);
    for (const { prediction, coherent, status } of pairs) {
      if (prediction?.status !== 'confirmed' || status !== 'clear') continue;
      this.#trust += (MOST_TRUST * Number(coherent) - this.#trust) / TRUST_MEMORY_PAIRS;
    }
    return pairs;
  }

  /** In one real channel the lesser beat may have either sign, since the Doppler shift may exceed the range beat. */
  #bestSigning(
    up: Candidate,
    down: Candidate,
    context: PairingContext,
    gates: readonly Kinematics[],
  ): ScoredPair | undefined {
    if (context.geometry.iq) return this.#score(unwrapped([up.tone, down.tone], context), up, down, context, gates);
    const usual = this.#score([up.tone, down.tone], up, down, context, gates);
    const tones = up.tone.bin > down.tone.bin ? [up.tone, negated(down.tone)] : [negated(up.tone), down.tone];
    const other = this.#score(tones, up, down, context, gates);
    return (other?.score ?? 0) > (usual?.score ?? 0) ? other : usual;
  }

  #score(
    tones: readonly Tone[],
    upFrom: Candidate,
    downFrom: Candidate,
    { geometry, predictions, evidence }: PairingContext,
    gates: readonly Kinematics[],
  ): ScoredPair | undefined {
    const up = tones[0];
    const down = tones[1];
    if (up.bin + down.bin < 2 * LEAKAGE_BIN) return undefined;
    const kinematics = geometry.kinematicsOf(tones);
    const owner = upFrom.standsInFor ?? downFrom.standsInFor;
    if (owner !== (downFrom.standsInFor ?? owner)) return undefined;

    let prediction: Prediction | undefined;
    let bonus = 0;
    for (let track = 0; track < gates.length; track++) {
      if (owner && owner !== predictions[track]) continue;
      const nearness = 1 - separation(kinematics, gates[track]).distance2 / GATE_SDS ** 2;
      const own = nearness * PREDICTED_SCORES[predictions[track].status];
      if (!(nearness > 0) || (prediction && own <= bonus)) continue;
      prediction = predictions[track];
      bonus = own;
    }
    const { status } = upFrom.standsInFor || downFrom.status === 'clear' ? upFrom : downFrom;
    if (status !== 'clear' && prediction?.status !== 'confirmed') return undefined;

    const { score: agreement, coherent } = owner ? NO_AGREEMENT : this.#agreement(up, down, kinematics, geometry);
    const prior = PRIOR_SCORE + (evidence?.(tones) ?? 0) + (up.bin * down.bin < 0 ? DOPPLER_DOMINANT_SCORE : 0);
    const score = prior + Math.max(agreement, bonus > 0 ? LEAST_PREDICTED_AGREEMENT : -Infinity) + bonus;
    const kept = prediction?.status === 'mispaired' ? MISPAIRED_SHARE : 1;
    return { tones, prediction, coherent, status, score: kept * score };
  }

  #agreement(up: Tone, down: Tone, { velocityMps }: Kinematics, geometry: Geometry): typeof NO_AGREEMENT {
    const trust = this.#trust;
    const levelDb = toDb(up.power / down.power);
    const noiseDb = toDb(Math.E) * Math.sqrt(2 / up.snr + 2 / down.snr);
    const steadyDb = jointSd(STEADY_LEVEL_SD_DB, noiseDb);
    const level = trust * density(levelDb, steadyDb) + (1 - trust) * density(levelDb, jointSd(FADING_SD_DB, noiseDb));
    const { rad, sdRad } = mirrorMismatch(up, down, velocityMps, geometry);
    const phase = trust * 2 * Math.PI * density(rad, Math.min(sdRad, Math.PI)) + (1 - trust);
    return {
      score: Math.log((level * phase) / density(levelDb, UNRELATED_SD_DB)),
      coherent: Math.abs(rad) < 3 * sdRad && Math.abs(levelDb) < 3 * steadyDb,
    };
  }
}

/** A stand-in has no level or phase of its own. */
const NO_AGREEMENT = { score: 0, coherent: false };
