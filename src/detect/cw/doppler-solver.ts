import type { SearchOptions } from '../../config/options.js';
import type { Speed } from '../../model/detection.js';
import type { SpeedProfile } from '../../model/frame.js';
import type { Signal } from '../../model/signal.js';
import type { CwBlock } from '../../model/sweep.js';
import { waveformOf } from '../../model/sweep.js';
import { toDb } from '../../model/units.js';
import { hzPerMps } from '../../physics/fmcw.js';
import { DEFAULT_FALSE_ALARM_RATE } from '../detector.js';
import { isDistortion } from '../fmcw/screen/distortion.js';
import { LEAST_POWER } from '../fmcw/tone.js';
import { type Line, LineFinder, type LineView } from './line-finder.js';

/** One window as short as a ball's stay in the beam, and one long enough for a distant car. */
const WINDOWS_S = [0.03, 0.1];
/** A line that is this much stronger in one window than in the other is coming, going or gliding. */
const UNSTEADY = 2;
const GONE = 10;
const SEEN_IN_SHORT_SNR = 60;
/** What a body or an abrupt start spills beside its line: this share one short bin away, falling as the square. */
const SPILL_SHARE = 0.15;

/** A wheel's rim goes at up to twice its vehicle's speed. */
const WHEEL_TOP = 2.2;

interface Finding extends Line {
  readonly view: LineView;
  readonly ageS: number;
}

export interface DopplerSolution {
  /** In order of velocity. */
  readonly speeds: Speed[];
  /** The velocity of one bin of the short window. */
  readonly cellMps: number;
  /** Absent until a window is full. */
  profile?(): SpeedProfile;
}

/** Finds the speeds in the echo of an unswept carrier. Captures that follow each other are joined into windows. */
export class DopplerSolver {
  readonly first: CwBlock;
  readonly #finders: LineFinder[];
  readonly #options: SearchOptions;
  #recent?: Signal;
  #lastS = 0;

  constructor(first: CwBlock, options: SearchOptions) {
    const [{ samples: up, followsS }, waveform] = [first, waveformOf(first)];
    const joined = followsS === undefined ? [] : WINDOWS_S.map((spanS) => Math.round(spanS * waveform.sampleRateHz));
    const lengths = new Set((joined.length > 0 ? joined : [0]).map((length) => Math.max(length, up.i.length)));
    const rate = options.falseAlarmRate ?? DEFAULT_FALSE_ALARM_RATE;
    this.first = first;
    this.#options = options;
    this.#finders = [...lengths].map((length) => new LineFinder(length, up.q !== undefined, rate));
  }

  solve(sweep: CwBlock): DopplerSolution {
    const [{ timeS, clipped, samples: up }, waveform] = [sweep, waveformOf(sweep)];
    const { sampleRateHz } = waveform;
    const { maxSpeedMps = Infinity, angleRad = 0, targets } = this.#options;
    const recent = this.#join(sweep);
    const finders = this.#finders.filter(({ length }) => length <= recent.i.length);
    const views = finders.map((finder) => finder.find(recent, sampleRateHz, timeS));
    const [short = [], long = []] = views.map((view) =>
      view.lines.map((line): Finding => ({ ...line, view, ageS: (1 / view.binHz - waveform.rampS) / 2 })),
    );
    const shortBinHz = sampleRateHz / this.#finders[0].length;
    const found = views.length > 1 ? bestOf(short, long, views[0]) : short;
    const mpsHz = hzPerMps(waveform) * Math.cos(angleRad);
    const speeds = found
      .filter((line) => !isDistortion(line, found, { sampleRateHz, binHz: line.view.binHz, iq: !!up.q, clipped }))
      .filter((line) => !(line.steady && line.view.settled) && !isSpill(line, found, shortBinHz))
      .map(({ hz, sdHz, snr, ageS, steady, onRaisedFloor, broad, power }): Speed => {
        const isBody = (other: Line): boolean => !other.steady && other.power > power;
        const isPart =
          onRaisedFloor && found.some((other) => isBody(other) && Math.abs(hz) < WHEEL_TOP * Math.abs(other.hz));
        const doubtful = steady || isPart;
        return { hz, velocityMps: hz / mpsHz, sdMps: sdHz / mpsHz, snrDb: toDb(snr), ageS, doubtful, broad };
      })
      .filter(({ velocityMps }) => targets !== 'still' && Math.abs(velocityMps) <= maxSpeedMps);
    return {
      speeds: speeds.sort((a, b) => a.velocityMps - b.velocityMps),
      cellMps: shortBinHz / mpsHz,
      profile: views.length > 0 ? (): SpeedProfile => profileOf(views[views.length - 1], mpsHz) : undefined,
    };
  }

  #join({ samples: up, followsS = 0, afterGap, timeS }: CwBlock): Signal {
    const follows = !afterGap && timeS - this.#lastS < 1.5 * followsS;
    this.#lastS = timeS;
    const kept = this.#finders[this.#finders.length - 1].length - up.i.length;
    const earlier = follows && kept > 0 ? this.#recent : undefined;
    const join = (before: Float64Array | undefined, now: Float64Array): Float64Array => {
      const tail = before?.subarray(-kept) ?? [];
      const joined = new Float64Array(tail.length + now.length);
      joined.set(tail);
      joined.set(now, tail.length);
      return joined;
    };
    this.#recent = { i: join(earlier?.i, up.i), q: up.q && join(earlier?.q, up.q) };
    return this.#recent;
  }
}

/** Each line from the window that suits it: the long one, unless the line is brief or glides. */
function bestOf(short: readonly Finding[], long: readonly Finding[], shortView: LineView): Finding[] {
  const { binHz, spectrum } = shortView;
  const isNear = (a: Line, b: Line): boolean => Math.abs(a.hz - b.hz) < 1.5 * binHz;
  const brief = short.filter((line) =>
    long.every((other) => !isNear(line, other) || line.power > UNSTEADY * other.power),
  );
  const hasGone = ({ hz, power, snr }: Line): boolean =>
    snr > SEEN_IN_SHORT_SNR && spectrum.at(hz / binHz) < power / GONE;
  return [...brief, ...long.filter((line) => !hasGone(line) && !brief.some((other) => isNear(line, other)))];
}

function isSpill({ hz, power }: Line, all: readonly Line[], binHz: number): boolean {
  return all.some((other) => power < (SPILL_SHARE * other.power) / Math.max(1, ((other.hz - hz) / binHz) ** 2));
}

function profileOf({ spectrum, binHz, thresholdAt }: LineView, mpsHz: number): SpeedProfile {
  const { lowestBin, highestBin } = spectrum;
  const level = (bin: number): number => Math.max(spectrum.at(bin - 0.25), spectrum.at(bin + 0.25)) + LEAST_POWER;
  return {
    firstMps: (lowestBin * binHz) / mpsHz,
    stepMps: binHz / mpsHz,
    levelsDb: new Float32Array(highestBin - lowestBin).map((_, k) => toDb(level(lowestBin + k))),
    thresholdDb: (velocityMps): number => toDb(thresholdAt(velocityMps * mpsHz) + LEAST_POWER),
  };
}
