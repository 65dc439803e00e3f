import { BeatnoteError } from '../../../model/errors.js';
import type { PllTuning } from '../../../model/tuning.js';
import { formatSi } from '../../../model/units.js';
import {
  CONTINUOUS_TRIANGLE,
  decodeWords,
  encodeWords,
  FRACTIONS,
  LOW_FRACTIONS,
  type PllSweep,
  phaseDetectorHz,
  sweepOf,
} from './registers.js';

const CHIP_LIMITS = {
  adf4158: { inputHz: 6.1e9, detectorHz: 32e6, smallPrescalerHz: 3e9 },
  adf4159: { inputHz: 13e9, detectorHz: 110e6, smallPrescalerHz: 8e9 },
} as const;
const LEAST_INPUT_HZ = 0.5e9;
const LEAST_INT = { '4/5': 23, '8/9': 75 } as const;
const MOST_INT_RISE = 256;
const MOST_12_BITS = 4095;
const MOST_DEVIATION = 32_767;
const MOST_OFFSET = 9;
const USUAL_STEP_S = 5e-6;
/** MUXOUT shows what R4 selects, which is a pulse when a ramp is complete. */
const RAMP_PULSE = { muxout: 15, status: 3 } as const;
const RAMP_CLOCK = 3;

export interface PllPlan extends PllSweep {
  /** With the ramp on. The sweep is what they really give. */
  readonly words: number[];
}

/** Plans a continuous triangle, or refuses with the chip's limit. */
export function planRamp(board: PllTuning, asked: PllSweep, givenSteps?: number): PllPlan {
  const reference = {
    doubler: Number(board.doubler),
    rCounter: board.rCounter,
    halveReference: Number(board.halveReference),
  };
  const detectorHz = phaseDetectorHz(board.referenceHz, reference);
  checkBoard(board, asked, detectorHz);

  const fractionHz = (board.divider * detectorHz) / FRACTIONS;
  const start = Math.round(asked.startHz / fractionHz);
  const steps = givenSteps ?? stepsFor(asked.rampS, detectorHz);
  const ticks = Math.max(2, Math.round((asked.rampS * detectorHz) / steps));
  let clk1 = Math.ceil(ticks / MOST_12_BITS);
  while (ticks % clk1 !== 0) clk1++;

  const deviationAt = (offset: number): number => Math.round(asked.spanHz / (fractionHz * steps * 2 ** offset));
  let offset = 0;
  while (Math.abs(deviationAt(offset)) > MOST_DEVIATION) offset++;
  if (clk1 > MOST_12_BITS || offset > MOST_OFFSET || deviationAt(offset) === 0) {
    const sweep = `${formatSi(Math.abs(asked.spanHz), 'Hz')} in ${formatSi(asked.rampS, 's')}`;
    throw refusal(board, `cannot step through ${sweep}; change --bandwidth or --ramp`);
  }

  const fields = {
    ...reference,
    ...RAMP_PULSE,
    rampOn: 1,
    int: Math.floor(start / FRACTIONS),
    fracHigh: Math.floor((start % FRACTIONS) / LOW_FRACTIONS),
    fracLow: start % LOW_FRACTIONS,
    pump: board.pumpCode,
    prescaler: Number(board.prescaler === '8/9'),
    clk1,
    reserved: Number(board.chip === 'adf4159'),
    rampMode: CONTINUOUS_TRIANGLE,
    polarity: Number(board.positive),
    clockMode: RAMP_CLOCK,
    clk2: ticks / clk1,
    offset,
    deviation: deviationAt(offset),
    steps,
  };
  const words = encodeWords(fields, board.chip);
  return { words, ...sweepOf(decodeWords(words), board) };
}

/** Of the counts near the usual step time, the one whose whole ticks come nearest to the ramp. */
function stepsFor(rampS: number, detectorHz: number): number {
  const total = rampS * detectorHz;
  const usualTicks = Math.max(2, Math.round(USUAL_STEP_S * detectorHz));
  const missOf = (ticks: number): number => Math.round(Math.abs(total - ticks * Math.round(total / ticks)));
  const candidates = Array.from({ length: Math.floor(usualTicks / 2) }, (_, k) => usualTicks - k);
  const ticks = candidates.reduce((best, next) => (missOf(next) < missOf(best) ? next : best));
  return Math.max(1, Math.round(total / ticks));
}

function checkBoard(board: PllTuning, { startHz, spanHz }: PllSweep, detectorHz: number): void {
  const limits = CHIP_LIMITS[board.chip];
  const [lowHz, highHz] = [startHz, startHz + spanHz].map((hz) => hz / board.divider).sort((a, b) => a - b);
  const show = (hz: number): string => formatSi(hz, 'Hz');
  const faults = [
    detectorHz > limits.detectorHz &&
      `compares at up to ${show(limits.detectorHz)}, not ${show(detectorHz)}; check the profile's reference and r_counter`,
    (lowHz < LEAST_INPUT_HZ || highHz > limits.inputHz) &&
      `takes ${show(LEAST_INPUT_HZ)} to ${show(limits.inputHz)}, not ${show(highHz)}; check the profile's divider`,
    board.prescaler === '4/5' &&
      highHz > limits.smallPrescalerHz &&
      `needs the 8/9 prescaler above ${show(limits.smallPrescalerHz)}; change the profile`,
    (lowHz / detectorHz < LEAST_INT[board.prescaler] || highHz / detectorHz > MOST_12_BITS) &&
      `divides by ${LEAST_INT[board.prescaler]} to ${MOST_12_BITS}, not ${Math.floor(lowHz / detectorHz)}; check the profile's prescaler and r_counter`,
    (highHz - lowHz) / detectorHz > MOST_INT_RISE && 'cannot ramp that far; lower --bandwidth',
  ];
  const fault = faults.find(Boolean);
  if (fault) throw refusal(board, fault);
}

function refusal({ chip }: PllTuning, why: string): BeatnoteError {
  return new BeatnoteError('setting', `the ${chip.toUpperCase()} ${why}`);
}
