import type { SearchOptions } from '../../config/options.js';
import type { Peak, Spectrum } from '../../dsp/spectrum.js';
import { LEAST_POWER } from '../../dsp/spectrum.js';
import type { SpeedMeasurement } from '../../model/detection.js';
import { WHEEL_TOP } from '../../model/detection.js';
import type { SpeedProfile } from '../../model/frame.js';
import type { Signal } from '../../model/signal.js';
import type { CwBlock } from '../../model/sweep.js';
import { toDb } from '../../model/units.js';
import { dopplerVelocityMps } from '../../physics/doppler.js';
import type { Detected, Withheld } from '../detector.js';
import { DEFAULT_FALSE_ALARM_RATE } from '../detector.js';
import { CLIPPING_FLOOR_SHARE, harmonicOrder } from '../distortion.js';
import type { DopplerPeak, WindowResult } from './peak-finder.js';
import { PeakFinder } from './peak-finder.js';
import { spreadsIn } from './spread.js';
import { TWO_SIDED_SHARE } from './spurs.js';

/** One window as short as a ball's stay in the beam, and one long enough for a distant car. */
const WINDOWS_S = [0.03, 0.1];
/** A peak that is this much stronger in the short window than in the long one is coming, going or gliding. */
const UNSTEADY = 2;
/** A peak of this SNR in the long window has gone if the short one shows under this share of it. */
const [SEEN_IN_SHORT_SNR, GONE_SHARE] = [60, 0.1];
/** What a body or an abrupt start spills beside its peak: this share one short bin away, falling as the square. */
const SPILL_SHARE = 0.15;
/** A spread takes in the peaks within this many of its widths. */
const SPREAD_WIDTHS = 2.5;

/** A peak in the bins of the shortest window. */
type Finding = DopplerPeak & { readonly ageS: number; readonly settled: boolean };

/**
 * Finds the speeds in the echo of an unswept carrier, from its short-time Fourier transform: v = f λ / 2. Blocks that
 * follow each other are joined into a short window and a long one, and the long one is also integrated.
 */
export class CwDetector {
  readonly #finders: PeakFinder[];
  readonly #angleRad: number;
  #recent?: Signal;
  #lastS = 0;

  constructor(
    { samples, sampleRateHz, followsS }: CwBlock,
    { falseAlarmRate = DEFAULT_FALSE_ALARM_RATE, angleRad = 0 }: SearchOptions,
  ) {
    const joined = followsS === undefined ? [0] : WINDOWS_S.map((spanS) => Math.round(spanS * sampleRateHz));
    const lengths = [...new Set(joined.map((length) => Math.max(length, samples.i.length)))];
    this.#angleRad = angleRad;
    this.#finders = lengths.map(
      (length) => new PeakFinder(length, samples.q !== undefined, falseAlarmRate, length === lengths.at(-1)),
    );
  }

  detect(block: CwBlock): Detected<SpeedMeasurement> {
    const { carrierHz, sampleRateHz, durationS, timeS } = block;
    const recent = this.#join(block);
    const finders = this.#finders.filter(({ length }) => length <= recent.i.length);
    const results = finders.map((finder) => finder.find(recent, sampleRateHz, timeS));
    const { length } = this.#finders[0];
    const [short = [], long] = results.map(({ peaks, settled }, k) => {
      const scale = length / finders[k].length;
      const windowAgeS = (finders[k].length / sampleRateHz - durationS) / 2;
      return peaks.map(
        (peak): Finding => ({
          ...peak,
          bin: scale * peak.bin,
          sdBins: scale * peak.sdBins,
          ageS: windowAgeS + (peak.ageS ?? 0),
          settled,
        }),
      );
    });
    const binHz = sampleRateHz / length;
    const mpsPerHz = dopplerVelocityMps(carrierHz, -1, this.#angleRad);
    const resolutionMps = binHz * mpsPerHz;
    const [longest, finder] = [results.at(-1), finders.at(-1)];
    if (!longest || !finder) return { measurements: [] };
    const scale = length / finder.length;
    const spreads = spreadsIn(longest.spectrum, finder.clutter, scale * resolutionMps).map(
      ({ bin, widthBins, power, snr }): Finding => ({
        bin: scale * bin,
        widthBins: scale * widthBins,
        sdBins: scale * widthBins,
        power,
        snr,
        ageS: (finder.length / sampleRateHz - durationS) / 2,
        broad: true,
        isSpur: false,
        onRaisedFloor: false,
        settled: true,
      }),
    );
    const isInSpread = ({ bin }: Finding): boolean =>
      spreads.some((spread) => Math.abs(bin - spread.bin) < SPREAD_WIDTHS * (spread.widthBins ?? 0));
    const peaks = long ? bestOf(short, long, results[0].spectrum) : short;
    const found = [...spreads, ...peaks.filter((peak) => !isInSpread(peak))];

    const measurements: SpeedMeasurement[] = [];
    const withheld: Withheld[] = [];
    for (const peak of found) {
      const { bin, sdBins, widthBins, power, snr, ageS, isSpur, broad } = peak;
      const velocityMps = bin * resolutionMps;
      const reason = distortionOf(peak, found, length, block.clipped) ?? (isSpur && peak.settled ? 'spur' : undefined);
      if (reason && reason !== 'image') withheld.push({ reason, velocityMps });
      if (reason || isSpill(peak, found)) continue;
      const doubtful = isSpur || isWheel(peak, found);
      measurements.push({
        hz: bin * binHz,
        velocityMps,
        sdMps: sdBins * resolutionMps,
        resolutionMps,
        extentMps: widthBins && widthBins * resolutionMps,
        levelDb: toDb(power),
        snrDb: toDb(snr),
        ageS,
        doubtful,
        broad,
      });
    }
    return { measurements, withheld, speedProfile: (): SpeedProfile => profileOf(longest, scale * resolutionMps) };
  }

  #join({ samples, followsS = 0, afterGap, timeS }: CwBlock): Signal {
    const follows = !afterGap && timeS - this.#lastS < 1.5 * followsS;
    this.#lastS = timeS;
    const kept = this.#finders[this.#finders.length - 1].length - samples.i.length;
    const earlier = follows && kept > 0 ? this.#recent : undefined;
    const join = (before: Float64Array | undefined, now: Float64Array): Float64Array => {
      const tail = before?.subarray(-kept) ?? [];
      const joined = new Float64Array(tail.length + now.length);
      joined.set(tail);
      joined.set(now, tail.length);
      return joined;
    };
    this.#recent = { i: join(earlier?.i, samples.i), q: samples.q && join(earlier?.q, samples.q) };
    return this.#recent;
  }
}

/** Each peak from the window that suits it: the long one, unless the peak is brief or glides. */
function bestOf(short: readonly Finding[], long: readonly Finding[], shortSpectrum: Spectrum): Finding[] {
  const isNear = (a: Peak, b: Peak): boolean => Math.abs(a.bin - b.bin) < 1.5;
  const brief = short.filter((peak) =>
    long.every((other) => !isNear(peak, other) || peak.power > UNSTEADY * other.power),
  );
  const hasGone = ({ bin, power, snr }: Finding): boolean =>
    snr > SEEN_IN_SHORT_SNR && shortSpectrum.at(bin) < GONE_SHARE * power;
  return [...brief, ...long.filter((peak) => !hasGone(peak) && !brief.some((other) => isNear(peak, other)))];
}

/** What the receiver could have made of a stronger peak. An integrated image is told by the single windows of its source. */
function distortionOf(
  peak: Finding,
  all: readonly Finding[],
  length: number,
  clipped: boolean,
): 'image' | 'harmonic' | 'clipping' | undefined {
  const isImage = (source: Finding): boolean =>
    Math.abs(peak.bin + source.bin) < 0.5 + 3 * peak.sdBins &&
    peak.power < (peak.broad ? 1 : TWO_SIDED_SHARE) * source.power;
  if (all.some(isImage)) return 'image';
  // A body's harmonics are as broad as it is, so they are given the slack of a clipped tone.
  const blurred = { bin: peak.bin, power: peak.power, sdBins: peak.sdBins + 0.1 };
  if (all.some((loud) => harmonicOrder(blurred, loud, all, length, clipped))) return 'harmonic';
  return clipped && all.some(({ power }) => peak.power < CLIPPING_FLOOR_SHARE * power) ? 'clipping' : undefined;
}

function isSpill({ bin, power }: Finding, all: readonly Finding[]): boolean {
  return all.some((other) => power < (SPILL_SHARE * other.power) / Math.max(1, (other.bin - bin) ** 2));
}

/** A body that is abeam shows little speed of its own, and its spray reaches far beyond twice that. */
function isWheel({ bin, power, onRaisedFloor }: Finding, all: readonly Finding[]): boolean {
  const reaches = (body: Finding): boolean => !!body.widthBins || Math.abs(bin) < WHEEL_TOP * Math.abs(body.bin);
  return onRaisedFloor && all.some((body) => !body.isSpur && body.power > power && reaches(body));
}

function profileOf({ spectrum, thresholdAt }: WindowResult, stepMps: number): SpeedProfile {
  const { lowestBin, highestBin } = spectrum;
  const level = (bin: number): number => Math.max(spectrum.at(bin - 0.25), spectrum.at(bin + 0.25)) + LEAST_POWER;
  return {
    firstMps: lowestBin * stepMps,
    stepMps,
    levelsDb: new Float32Array(highestBin - lowestBin).map((_, k) => toDb(level(lowestBin + k))),
    thresholdDb: (velocityMps): number => toDb(thresholdAt(velocityMps / stepMps) + LEAST_POWER),
  };
}
