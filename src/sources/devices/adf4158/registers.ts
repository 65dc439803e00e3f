import type { PllTuning } from '../../../model/tuning.js';

/** Each field's register, lowest bit and width. The ADF4158 and ADF4159 agree on all of these. */
const FIELDS = {
  rampOn: [0, 31, 1],
  muxout: [0, 27, 4],
  int: [0, 15, 12],
  fracHigh: [0, 3, 12],
  fracLow: [1, 15, 13],
  pump: [2, 24, 4],
  prescaler: [2, 22, 1],
  halveReference: [2, 21, 1],
  doubler: [2, 20, 1],
  rCounter: [2, 15, 5],
  clk1: [2, 3, 12],
  reserved: [3, 17, 1],
  rampMode: [3, 10, 2],
  polarity: [3, 6, 1],
  status: [4, 21, 2],
  clockMode: [4, 19, 2],
  clk2: [4, 7, 12],
  offset: [5, 19, 4],
  deviation: [5, 3, 16],
  steps: [6, 3, 20],
} as const;

export type Fields = Record<keyof typeof FIELDS, number>;

/** The bit that selects a register's second bank. */
const BANK_BITS: Record<number, number> = { 4: 1 << 6, 5: 1 << 23, 6: 1 << 23 };

export const FRACTIONS = 2 ** 25;
export const LOW_FRACTIONS = 2 ** 13;
export const CONTINUOUS_TRIANGLE = 1;

/** The words of a full load in the order to send them, with the second bank as the first. R0 goes last. */
export function encodeWords(fields: Fields, chip: PllTuning['chip']): number[] {
  const words = [0, 1, 2, 3, 4, 5, 6, 7];
  for (const [name, [register, lowest, width]] of Object.entries(FIELDS)) {
    words[register] |= (fields[name as keyof Fields] & (2 ** width - 1)) << lowest;
  }
  return words
    .flatMap((word, register) => {
      const banked = register in BANK_BITS && (register !== 4 || chip === 'adf4159');
      return banked ? [word | BANK_BITS[register], word] : [word];
    })
    .map((word) => word >>> 0)
    .reverse();
}

/** The register of the first bank that a word is for, if any. */
export function registerOf(word: number): number | undefined {
  return word & (BANK_BITS[word & 7] ?? 0) ? undefined : word & 7;
}

/** The first bank's fields, as the chip holds them after these words. */
export function decodeWords(words: readonly number[]): Fields {
  const held = new Map(words.map((word) => [registerOf(word), word]));
  const entries = Object.entries(FIELDS).map(([name, [register, lowest, width]]) => [
    name,
    ((held.get(register) ?? 0) >>> lowest) & (2 ** width - 1),
  ]);
  const fields = Object.fromEntries(entries) as Fields;
  return { ...fields, deviation: (fields.deviation << 16) >> 16, rCounter: fields.rCounter || 32 };
}

/** On air. */
export interface PllSweep {
  readonly startHz: number;
  /** Negative for a sweep that falls first. */
  readonly spanHz: number;
  /** One slope. */
  readonly rampS: number;
}

export function phaseDetectorHz(
  referenceHz: number,
  { doubler, rCounter, halveReference }: Pick<Fields, 'doubler' | 'rCounter' | 'halveReference'>,
): number {
  return (referenceHz * (1 + doubler)) / (rCounter * (1 + halveReference));
}

/** What these fields really sweep. */
export function sweepOf(fields: Fields, board: Pick<PllTuning, 'referenceHz' | 'divider'>): PllSweep {
  const { int, fracHigh, fracLow, deviation, offset, steps, clk1, clk2 } = fields;
  const detectorHz = phaseDetectorHz(board.referenceHz, fields);
  const fractionHz = (board.divider * detectorHz) / FRACTIONS;
  return {
    startHz: fractionHz * (int * FRACTIONS + fracHigh * LOW_FRACTIONS + fracLow),
    spanHz: fractionHz * deviation * 2 ** offset * steps,
    rampS: (steps * clk1 * clk2) / detectorHz,
  };
}
