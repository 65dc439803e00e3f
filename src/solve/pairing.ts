import { bestMatches } from '../dsp/assignment.js';
import { wrapAngle } from '../dsp/statistics.js';
import type { Expectation, Reading } from '../model/detection.js';
import { toDb } from '../model/units.js';
import type { Triangle } from '../model/waveform.js';
import { hzPerMetre, hzPerMps, LIGHT_MPS, motionOf, rangeResolutionM, velocityResolutionMps } from '../physics/fmcw.js';
import type { Ramps } from './ramps.js';
import { endPhaseVariance, negated, phaseAt, type Tone } from './tone.js';

// Scores are natural logarithms of the odds that two tones are one target, against their being unrelated.
const PRIOR_SCORE = 3;
const EXPECTED_SCORE = 8;
const STILL_SCORE = 1.5;
/** Doppler beyond the range beat needs a near, fast target, which is the rarer kind. */
const DOPPLER_DOMINANT_SCORE = -2;
/** Speeds are ever less likely beyond this. */
const USUAL_SPEED_MPS = 8;
/** How the levels of the two ramps differ: for a steady point, for a fading target, and for unrelated tones. */
const STEADY_SD_DB = 0.7;
const FADING_SD_DB = 4;
const UNRELATED_SD_DB = 15;
const PHASE_SLACK_RAD = 0.12;
const TRUST_MEMORY_PAIRS = 40;
const MOST_TRUST = 0.98;
const LEAST_PROVING_TRUST = 0.45;

export interface PairingScene {
  readonly triangle: Triangle;
  readonly iq: boolean;
  readonly expectations: readonly Expectation[];
}

/** Two tones with their signs decided. */
interface Pair {
  readonly up: Tone;
  readonly down: Tone;
  readonly reading: Reading;
}

export interface ScoredPair extends Pair {
  readonly score: number;
  /** The track that expects it, if one does. */
  readonly expectation?: Expectation;
  /** Whether level and phase agree at the apex, as one steady echo's do. */
  readonly coherent: boolean;
  /** Coherent, on a radar where that means something. */
  readonly proven: boolean;
  readonly alternative?: Reading;
}

const density = (value: number, sd: number): number =>
  Math.exp(-0.5 * (value / sd) ** 2) / (sd * Math.sqrt(2 * Math.PI));

/** Decides which tone of the up ramp goes with which of the down ramp, by every cue at once. */
export class Pairer {
  /** How often the phase has been continuous at the apex for confirmed tracks. IF filters and fading both spoil it. */
  #trust = 0.5;

  pair(tones: Ramps<readonly Tone[]>, scene: PairingScene): ScoredPair[] {
    const candidates = tones.up.map((up) => tones.down.map((down) => this.#bestReading(up, down, scene)));
    const matches = bestMatches(candidates.map((row) => row.map((pair) => pair?.score ?? 0)));
    return matches.map(([row, column]) => {
      const pair = candidates[row][column] as ScoredPair;
      if (pair.expectation) this.#trust += (MOST_TRUST * Number(pair.coherent) - this.#trust) / TRUST_MEMORY_PAIRS;
      return pair;
    });
  }

  #bestReading(up: Tone, down: Tone, scene: PairingScene): ScoredPair | undefined {
    // Two borrowed tones are just what a ghost is made of.
    if (up.shared && down.shared && (up.copy || down.copy)) return undefined;
    const pairs = signedPairs(up, down, scene);
    const suspect = up.suspect || down.suspect || up.shared || down.shared;
    const [best, other] = pairs.map((pair) => this.#score(pair, scene)).sort((a, b) => b.score - a.score);
    if (!best || (suspect && !best.expectation)) return undefined;
    return { ...best, alternative: other?.reading };
  }

  #score(pair: Pair, { triangle, expectations }: PairingScene): ScoredPair {
    const { up, down, reading } = pair;
    const trust = this.#trust;

    const levelDb = toDb(up.power / down.power);
    const noiseDb = toDb(Math.E) * Math.sqrt(2 / up.snr + 2 / down.snr);
    const level =
      trust * density(levelDb, Math.hypot(STEADY_SD_DB, noiseDb)) +
      (1 - trust) * density(levelDb, Math.hypot(FADING_SD_DB, noiseDb));

    const { breakRad, sdRad } = apexBreak(pair, triangle);
    const phase = trust * Math.max(2 * Math.PI * density(breakRad, sdRad), sdRad > 2 ? 1 : 0) + (1 - trust);

    const nearnesses = expectations.map((expectation) => nearnessOf(reading, expectation, triangle));
    const nearness = Math.max(0, ...nearnesses);
    const isStill = Math.abs(reading.velocityMps) < 3 * reading.velocitySdMps + 0.1 * velocityResolutionMps(triangle);
    const score =
      PRIOR_SCORE +
      Math.log(level / density(levelDb, UNRELATED_SD_DB)) +
      Math.log(phase) -
      Math.log(1 + (reading.velocityMps / USUAL_SPEED_MPS) ** 2) +
      (isStill ? STILL_SCORE : 0) +
      (up.hz * down.hz > 0 ? DOPPLER_DOMINANT_SCORE : 0) +
      EXPECTED_SCORE * nearness;
    const coherent = Math.abs(breakRad) < 3 * sdRad && Math.abs(levelDb) < 3 * Math.hypot(STEADY_SD_DB, noiseDb);
    return { ...pair, score, coherent, proven: coherent && trust > LEAST_PROVING_TRUST, expectation: expectations[nearnesses.indexOf(nearness)] };
  }
}

/** The ways to sign two tones that put the target before the radar. */
function signedPairs(up: Tone, down: Tone, { triangle, iq }: PairingScene): Pair[] {
  const signings = iq
    ? [[up, down]]
    : [[up, negated(down)], up.hz > down.hz ? [up, down] : [negated(up), negated(down)]];
  return signings
    .map(([up, down]) => ({ up, down, reading: readingOf(up, down, triangle) }))
    .filter(({ reading }) => reading.rangeM > rangeResolutionM(triangle) / 4);
}

function readingOf(up: Tone, down: Tone, triangle: Triangle): Reading {
  const sdHz = Math.hypot(up.sdHz, down.sdHz);
  return {
    ...motionOf(triangle, { upHz: up.hz, downHz: down.hz }),
    rangeSdM: sdHz / (2 * hzPerMetre(triangle)),
    velocitySdMps: sdHz / (2 * hzPerMps(triangle)),
    correlation: (up.sdHz ** 2 - down.sdHz ** 2) / sdHz ** 2,
  };
}

/** One echo's phase is continuous at the apex. This is by how much the two tones miss each other there. */
function apexBreak({ up, down, reading }: Pair, { rampS, bandwidthHz }: Triangle): { breakRad: number; sdRad: number } {
  // A moving target's beat glides during each ramp, which bows the phase away from a steady tone's at the ends.
  const bowRad = ((4 * Math.PI) / 3) * ((bandwidthHz * reading.velocityMps * rampS) / LIGHT_MPS);
  return {
    breakRad: wrapAngle(phaseAt(up, rampS / 2) - phaseAt(down, -rampS / 2) + bowRad),
    sdRad: Math.sqrt(endPhaseVariance(up, rampS) + endPhaseVariance(down, rampS) + PHASE_SLACK_RAD ** 2),
  };
}

/** From 1 where a track expects its target, to 0 at four standard deviations. */
function nearnessOf(reading: Reading, expectation: Expectation, triangle: Triangle): number {
  const slackCells = 0.05;
  const rangeSdM = Math.hypot(reading.rangeSdM, expectation.rangeSdM, slackCells * rangeResolutionM(triangle));
  const velocitySdMps = Math.hypot(
    reading.velocitySdMps,
    expectation.velocitySdMps,
    slackCells * velocityResolutionMps(triangle),
  );
  const rangeSds = (reading.rangeM - expectation.rangeM) / rangeSdM;
  const velocitySds = (reading.velocityMps - expectation.velocityMps) / velocitySdMps;
  return 1 - (rangeSds ** 2 + velocitySds ** 2) / 16;
}
