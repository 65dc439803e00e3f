// What is played through the lead: a loud stretch and then a quiet one of a periodic sum of tones. Each tone is in one channel
// only, so each channel's response can be told from the other's, and a pilot in both shows the rate.

export const PERIOD = 4096;
/** The periods of each stretch, and how much quieter the second is. */
export const [STRETCH_PERIODS, QUIET_DB] = [26, 20];
export const PILOT = { bin: 86, amplitude: 0.15 };
const [HIGHEST_BIN, TONE_AMPLITUDE] = [512, 0.007];
/** The pilot has this many empty bins to each side. */
const PILOT_GUARD = 4;

export interface TestTone {
  readonly bin: number;
  readonly rad: number;
}

/** The fraction of a large multiple of a sine is as good as random, and is the same everywhere. */
const scattered = (n: number): number => Math.abs(1e4 * Math.sin(n)) % 1;

/** Of the left channel and of the right. Each pair of neighbouring bins is shared out at random. */
export const TONES: readonly (readonly TestTone[])[] = [0, 1].map((channel) =>
  Array.from({ length: HIGHEST_BIN / 2 }, (_, pair) => 1 + 2 * pair + (channel ^ Number(scattered(pair + 1) < 0.5)))
    .filter((bin) => Math.abs(bin - PILOT.bin) > PILOT_GUARD)
    .map((bin) => ({ bin, rad: 2 * Math.PI * scattered(1000 + bin) })),
);

export function testSignal(): Float64Array[] {
  return TONES.map((tones) => {
    const waveOf = (bin: number, n: number, rad = 0): number => Math.cos((2 * Math.PI * bin * n) / PERIOD + rad);
    const period = new Float64Array(PERIOD).map((_, n) =>
      tones.reduce(
        (sum, { bin, rad }) => sum + TONE_AMPLITUDE * waveOf(bin, n, rad),
        PILOT.amplitude * waveOf(PILOT.bin, n),
      ),
    );
    const length = STRETCH_PERIODS * PERIOD;
    return new Float64Array(2 * length).map((_, n) => period[n % PERIOD] * (n < length ? 1 : 10 ** (-QUIET_DB / 20)));
  });
}

/** The amplitude of each tone of the loud stretch. */
export const LOUD = TONE_AMPLITUDE;
