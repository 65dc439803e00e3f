import { bestMatches } from '../../../dsp/assignment.js';
import type { Expectation } from '../../../model/detection.js';
import type { Ramps } from '../../../model/ramps.js';
import { jointSd, type Reading } from '../../../model/reading.js';
import { toDb } from '../../../model/units.js';
import type { Triangle } from '../../../model/waveform.js';
import { cellOf } from '../../../physics/fmcw.js';
import type { Tone } from '../tone.js';
import { apexBreak, gateOf, nearness, type Pair, signedPairs } from './pair.js';

// Scores are natural logarithms of the odds that two tones are one target, against their being unrelated.
const PRIOR_SCORE = 3;
const EXPECTED_SCORES = { confirmed: 8, tentative: 1.5, refuted: 0 } as const;
/** A refuted pair keeps a little of its score: it stands only if its tones pair no better elsewhere. */
const REFUTED_SHARE = 0.1;
/** However badly its level and phase agree, as in a fade, a pair that a track expects loses no more than this. */
const LEAST_EXPECTED_AGREEMENT = -4;
const STILL_SCORE = 1.5;
const STILL_CELLS = 0.1;
/** Doppler beyond the range beat needs a near, fast target, which is the rarer kind. */
const DOPPLER_DOMINANT_SCORE = -2;
/** Speeds are ever less likely beyond this. */
const USUAL_SPEED_MPS = 8;

/** How the levels of the two ramps differ: for a steady point, for a fading target, and for unrelated tones. */
const STEADY_SD_DB = 0.7;
const FADING_SD_DB = 4;
const UNRELATED_SD_DB = 15;
const DB_PER_NEPER = toDb(Math.E);

const TRUST_MEMORY_PAIRS = 40;
const MOST_TRUST = 0.98;
const LEAST_PROVING_TRUST = 0.45;

export interface PairingScene {
  readonly triangle: Triangle;
  readonly iq: boolean;
  readonly expectations: readonly Expectation[];
  /** What other evidence adds to a pair's score. */
  witness?(pair: Pair): number;
}

export interface ScoredPair extends Pair {
  readonly score: number;
  /** The track that expects it most, if any does. */
  readonly expectation?: Expectation;
  /** Whether level and phase agree at the apex, as one steady echo's do. */
  readonly coherent: boolean;
  /** Coherent, on a radar where that means something, or borne out by a second slope. */
  readonly proven: boolean;
  /** It stands only because a track expects it. */
  readonly doubtful: boolean;
}

function density(value: number, sd: number): number {
  return Math.exp(-0.5 * (value / sd) ** 2) / (sd * Math.sqrt(2 * Math.PI));
}

/** Decides which tone of the up ramp goes with which of the down ramp: one to one, by every cue at once. */
export class Pairer {
  /** How often the pairs of confirmed tracks have been coherent. IF filters and fading both spoil that. */
  #trust = 0.5;

  pair(tones: Ramps<readonly Tone[]>, scene: PairingScene): ScoredPair[] {
    const gates = scene.expectations.map((expectation) => gateOf(expectation, scene.triangle));
    const candidates = tones.up.map((up) => tones.down.map((down) => this.#bestSigning(up, down, scene, gates)));
    const matches = bestMatches(candidates.map((row) => row.map((pair) => pair?.score ?? 0)));
    const pairs = matches.map((match) => candidates[match[0]][match[1]] as ScoredPair);
    for (const { expectation, coherent, doubtful } of pairs) {
      if (expectation?.standing !== 'confirmed' || doubtful) continue;
      this.#trust += (MOST_TRUST * Number(coherent) - this.#trust) / TRUST_MEMORY_PAIRS;
    }
    return pairs;
  }

  #bestSigning(up: Tone, down: Tone, scene: PairingScene, gates: readonly Reading[]): ScoredPair | undefined {
    // Two borrowed tones are just what a ghost is made of.
    if (up.shared && down.shared && (up.copy || down.copy)) return undefined;
    let best: ScoredPair | undefined;
    for (const signed of signedPairs(up, down, scene.triangle, scene.iq)) {
      const pair = this.#score(signed, scene, gates);
      if (pair.score > (best?.score ?? 0) && (!pair.doubtful || vouchesFor(pair))) best = pair;
    }
    return best;
  }

  #score(pair: Pair, { triangle, expectations, witness }: PairingScene, gates: readonly Reading[]): ScoredPair {
    const { up, down, reading, unsigned } = pair;
    const trust = this.#trust;

    const levelDb = toDb(up.power / down.power);
    const noiseDb = DB_PER_NEPER * Math.sqrt(2 / up.snr + 2 / down.snr);
    const steadyDb = jointSd(STEADY_SD_DB, noiseDb);
    const fadingDb = jointSd(FADING_SD_DB, noiseDb);
    const level = trust * density(levelDb, steadyDb) + (1 - trust) * density(levelDb, fadingDb);
    const { rad, sdRad } = apexBreak(pair, triangle);
    const phase = trust * 2 * Math.PI * density(rad, Math.min(sdRad, Math.PI)) + (1 - trust);
    const coherent = Math.abs(rad) < 3 * sdRad && Math.abs(levelDb) < 3 * steadyDb;
    // A shared tone's level and phase are two echoes', and say nothing.
    const agreement = up.shared || down.shared ? 0 : Math.log((level * phase) / density(levelDb, UNRELATED_SD_DB));

    const isStill =
      Math.abs(reading.velocityMps) < 3 * reading.velocitySdMps + STILL_CELLS * cellOf(triangle).velocityMps;
    const witnessed = witness?.(pair) ?? 0;
    const prior =
      PRIOR_SCORE +
      witnessed -
      Math.log(1 + (reading.velocityMps / USUAL_SPEED_MPS) ** 2) +
      (isStill ? STILL_SCORE : 0) +
      (up.hz * down.hz > 0 ? DOPPLER_DOMINANT_SCORE : 0);

    let expectation: Expectation | undefined;
    let bonus = 0;
    for (let track = 0; track < gates.length; track++) {
      const near = nearness(pair, gates[track]);
      if (!(near > 0)) continue;
      const own = near * EXPECTED_SCORES[expectations[track].standing];
      if (expectation && own <= bonus) continue;
      expectation = expectations[track];
      bonus = own;
    }
    const score = prior + Math.max(agreement, bonus > 0 ? LEAST_EXPECTED_AGREEMENT : -Infinity) + bonus;
    return {
      up,
      down,
      reading,
      unsigned,
      score: expectation?.standing === 'refuted' ? REFUTED_SHARE * score : score,
      expectation,
      coherent,
      proven: witnessed > 0 || (coherent && trust > LEAST_PROVING_TRUST),
      doubtful: up.suspect || up.shared || down.suspect || down.shared || isFaint(pair),
    };
  }
}

const isFaint = ({ up, down }: Pair): boolean => up.margin * down.margin < 1;

/** The less likely a tone is to be this track's echo, the better the track must know where its echo is. */
function vouchesFor(pair: ScoredPair): boolean {
  const { up, down, expectation } = pair;
  if ((up.blind || down.blind) && isFaint(pair)) return false;
  if (up.suspect || down.suspect) return expectation?.standing === 'confirmed' && expectation.pointLike;
  if (up.shared || down.shared) return expectation?.standing === 'confirmed';
  return expectation !== undefined && expectation.standing !== 'refuted';
}
