/** A free-running oscillator, driven by a DAC that must stay between two codes. */
export interface DacTuning {
  readonly kind: 'dac';
  readonly minCode: number;
  readonly maxCode: number;
  /** The nominal frequency midway between them. */
  readonly centreHz: number;
  /** The nominal change of frequency from `minCode` to `maxCode`. Negative where it falls. */
  readonly spanHz: number;
}

export const PLL_CHIPS = ['adf4158', 'adf4159'] as const;

/** A ramp PLL. All of this belongs to the board and its loop filter. */
export interface PllTuning {
  readonly kind: 'pll';
  readonly chip: (typeof PLL_CHIPS)[number];
  readonly referenceHz: number;
  /** The frequency on air over the frequency at the PLL's input. */
  readonly divider: number;
  readonly doubler: boolean;
  readonly rCounter: number;
  readonly halveReference: boolean;
  readonly prescaler: '4/5' | '8/9';
  /** 0 to 15, for about 0.3125 mA times one more than this. */
  readonly pumpCode: number;
  /** Whether the frequency rises with the charge pump's voltage. */
  readonly positive: boolean;
}

/** How a device that does not know its own frequencies is told what to sweep. */
export type FrontEndTuning = DacTuning | PllTuning;
