import type { SearchOptions, SourceOptions } from '../../../config/options.js';
import { BeatnoteError, usageError } from '../../../model/errors.js';
import { fromCodes, isClipped, type Signal } from '../../../model/signal.js';
import type { FskFrame } from '../../../model/sweep.js';
import { formatSi } from '../../../model/units.js';
import { LIGHT_MPS, wavelengthM } from '../../../physics/fmcw.js';
import { CARRIERS_HZ, FRAME_SAMPLES, type Settings, SPACING_M, TOP_RANGES_M, TOP_SPEEDS_MPS } from './protocol.js';

/** A counter that steps by more than this, or back, has been reset. */
const MOST_MISSED_FRAMES = 1e5;

/** The least top speed and range that cover the user's search, and the channel nearest to the carrier. */
export function settingsAskedBy(options: SourceOptions & SearchOptions): Partial<Settings> {
  const { carrierHz, maxRangeM, maxSpeedMps, mode, bandwidthHz, rampS, sampleRateHz, channels } = options;
  if ((mode ?? bandwidthHz ?? rampS ?? sampleRateHz ?? channels) !== undefined)
    throw usageError(
      'a K-LD7 hops between two frequencies, and sweeps no ramp; of its settings give only --carrier, --max-range and --max-speed',
    );
  const covering = (tops: readonly number[], value = Infinity): number | undefined =>
    value === Infinity ? undefined : (tops.findIndex((top) => top > 0.999 * value) + tops.length) % tops.length;
  const carrier = carrierHz && CARRIERS_HZ.findIndex((hz) => Math.abs(hz - carrierHz) <= 50e6);
  if (carrier === -1)
    throw new BeatnoteError('setting', 'a K-LD7 has channels at 24.05, 24.15 and 24.25 GHz; change --carrier');
  return { carrier, speed: covering(TOP_SPEEDS_MPS, maxSpeedMps), range: covering(TOP_RANGES_M, maxRangeM) };
}

export const describeSettings = ({ carrier, speed, range }: Settings): string =>
  `${formatSi(CARRIERS_HZ[carrier], 'Hz')}, up to ${TOP_RANGES_M[range]} m and ${Number((3.6 * TOP_SPEEDS_MPS[speed]).toFixed(1))} km/h; what is farther or faster reads as less`;

/** The three signals of a RADC packet. */
export function signalsIn(payload: Buffer): Pick<FskFrame, 'samples' | 'beside' | 'hopped'> {
  const block = (k: number): Float64Array =>
    fromCodes(
      Array.from({ length: FRAME_SAMPLES }, (_, n) => payload.readUInt16LE(2 * (k * FRAME_SAMPLES + n))),
      16,
    );
  const [samples, beside, hopped] = [0, 2, 4].map((k): Signal => ({ i: block(k), q: block(k + 1) }));
  return { samples, beside, hopped };
}

/** Makes frames of RADC packets, and times them by the module's own count. */
export class FrameMaker {
  readonly #settings: Settings;
  #frames = -1;
  #lastNumber?: number;

  constructor(settings: Settings) {
    this.#settings = settings;
  }

  /** `number` is that of its DONE packet. Its time counts from the start of the first frame. */
  frameOf(payload: Buffer, number?: number): FskFrame {
    const { carrier, speed, range } = this.#settings;
    const carrierHz = CARRIERS_HZ[carrier];
    const sampleRateHz = (4 * TOP_SPEEDS_MPS[speed]) / wavelengthM(carrierHz);
    const durationS = FRAME_SAMPLES / sampleRateHz;
    const step = (number ?? Number.NaN) - (this.#lastNumber ?? Number.NaN);
    this.#frames += step > 0 && step < MOST_MISSED_FRAMES ? step : 1;
    this.#lastNumber = number;
    const signals = signalsIn(payload);
    return {
      kind: 'fsk',
      timeS: (this.#frames + 0.5) * durationS,
      carrierHz,
      stepHz: LIGHT_MPS / (2 * TOP_RANGES_M[range]),
      sampleRateHz,
      durationS,
      spacingM: SPACING_M,
      clipped: isClipped(...Object.values(signals)),
      ...signals,
    };
  }
}
