import { wrapAngle } from '../../../dsp/statistics.js';
import type { Expectation } from '../../../model/detection.js';
import { jointSd, type Reading, separation, widened } from '../../../model/reading.js';
import type { Triangle } from '../../../model/waveform.js';
import { cellOf, hzPerMetre, hzPerMps, LIGHT_MPS, motionOf, rangeResolutionM } from '../../../physics/fmcw.js';
import { endPhaseVariance, negated, phaseAt, type Tone } from '../tone.js';

/** Of the turn's timing and the receiver's phase. */
const PHASE_SLACK_RAD = 0.12;
const EXPECTATION_SLACK_CELLS = 0.05;
const EXPECTATION_SDS = 4;

/** A tone from each ramp, with their signs decided, and the motion that they would mean. */
export interface Pair {
  readonly up: Tone;
  readonly down: Tone;
  readonly reading: Reading;
  /** Whether the signs had to be chosen. */
  readonly unsigned: boolean;
}

/**
 * The ways to sign two tones that put the target before the radar. One real channel leaves two: the range beat may
 * exceed the Doppler shift, or the Doppler shift the range beat.
 */
export function signedPairs(up: Tone, down: Tone, triangle: Triangle, iq: boolean): Pair[] {
  const pairs = [pairOf(up, iq ? down : negated(down), triangle, iq)];
  if (!iq)
    pairs.push(up.hz > down.hz ? pairOf(up, down, triangle, iq) : pairOf(negated(up), negated(down), triangle, iq));
  return pairs.filter(({ reading }) => reading.rangeM > rangeResolutionM(triangle) / 4);
}

function pairOf(up: Tone, down: Tone, triangle: Triangle, iq: boolean): Pair {
  return { up, down, reading: readingOf(up, down, triangle), unsigned: !iq };
}

function readingOf(up: Tone, down: Tone, triangle: Triangle): Reading {
  const sdHz = jointSd(up.sdHz, down.sdHz);
  const { rangeM, velocityMps } = motionOf(triangle, { upHz: up.hz, downHz: down.hz });
  return {
    rangeM,
    velocityMps,
    rangeSdM: sdHz / (2 * hzPerMetre(triangle)),
    velocitySdMps: sdHz / (2 * hzPerMps(triangle)),
    correlation: (up.sdHz ** 2 - down.sdHz ** 2) / sdHz ** 2,
  };
}

/** One echo's phase is continuous at the apex. This is by how much the two tones miss each other there. */
export function apexBreak(
  { up, down, reading }: Pair,
  { rampS, bandwidthHz }: Triangle,
): { rad: number; sdRad: number } {
  // A moving target's beat glides during each ramp, which bows the phase away from a steady tone's at the ends.
  const bowRad = ((4 * Math.PI) / 3) * ((bandwidthHz * reading.velocityMps * rampS) / LIGHT_MPS);
  return {
    rad: wrapAngle(phaseAt(up, rampS / 2) - phaseAt(down, -rampS / 2) + bowRad),
    sdRad: Math.sqrt(endPhaseVariance(up, rampS) + endPhaseVariance(down, rampS) + PHASE_SLACK_RAD ** 2),
  };
}

export function gateOf(expectation: Expectation, triangle: Triangle): Reading {
  const cell = cellOf(triangle);
  return widened(expectation, EXPECTATION_SLACK_CELLS * cell.rangeM, EXPECTATION_SLACK_CELLS * cell.velocityMps);
}

/** From 1 where a track expects its target, to 0 at the edge of its gate, and negative beyond. */
export function nearness({ reading }: Pair, gate: Reading): number {
  return 1 - separation(reading, gate).distance2 / EXPECTATION_SDS ** 2;
}
