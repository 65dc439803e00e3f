import type { Measurement } from '../../model/detection.js';
import type { Ramps } from '../../model/ramps.js';
import { fromDb, toDb } from '../../model/units.js';
import type { ScoredPair } from './pairing/pairing.js';
import type { Tone } from './tone.js';
import type { ChangeView, Levels, View } from './view.js';

/** A tone changes if cancelling leaves this much of it. */
const CHANGING_SHARE = fromDb(-6);
/** A tone that is no clean point must stand this far above the usual noise in its bin. */
const OVER_NOISE = fromDb(10);
/** A change this much stronger than what is there now is the gap that something left. */
const GAP = fromDb(12);
/** A steady echo this much stronger than a change beside it is not what changed, except by flickering. */
const DOMINANT = fromDb(12);
const SAME_LEVEL = fromDb(-3);
/** The two beats of something still differ by less than this share of a tone's reach, however it fades. */
const STILL_REACHES = 0.7;

/** One way of looking at a sweep, and the pairs that it gave. */
export interface Findings<V extends View> {
  readonly views: Ramps<V>;
  readonly pairs: readonly ScoredPair[];
}

const powerOf = ({ up, down }: ScoredPair): number => (up.power + down.power) / 2;
const levelAt = (views: Ramps<Levels>, { up, down }: ScoredPair): number =>
  (views.up.powerAt(up.hz) + views.down.powerAt(down.hz)) / 2;
const touches = (a: Tone, b: Tone): boolean => Math.abs(a.hz - b.hz) < Math.max(a.reachHz, b.reachHz);
const sharesARamp = (a: ScoredPair, b: ScoredPair): boolean => touches(a.up, b.up) || touches(a.down, b.down);

const isBlind = ({ up, down }: ScoredPair): boolean => up.blind || down.blind;
const changesIn = (change: Ramps<Levels>, pair: ScoredPair): boolean =>
  isBlind(pair) || levelAt(change, pair) > CHANGING_SHARE * powerOf(pair);
const looksStill = ({ up, down }: ScoredPair): boolean => Math.abs(up.hz + down.hz) < STILL_REACHES * up.reachHz;

function isSameEcho(tones: ScoredPair, change: ScoredPair, leastShare: number): boolean {
  return (
    touches(tones.up, change.up) &&
    touches(tones.down, change.down) &&
    powerOf(tones) > leastShare * powerOf(change) &&
    Math.abs(tones.reading.velocityMps - change.reading.velocityMps) < 3 * change.reading.velocitySdMps
  );
}

/** The measurements of a sweep that holds nothing but clean points. */
export function pointsOf(pairs: readonly ScoredPair[], change: Ramps<Levels>): Measurement[] {
  return pairs.map((pair) => measurementOf(pair, { changing: changesIn(change, pair), patch: false }));
}

/** One measurement for each target: its tones where they are a clean point, and otherwise the centre of its change. */
export function mergeFindings(direct: Findings<View>, change: Findings<ChangeView>): Measurement[] {
  const isChanging = (pair: ScoredPair): boolean => changesIn(change.views, pair);
  const isPoint = (pair: ScoredPair): boolean => pair.proven || (!!pair.expectation?.pointLike && isChanging(pair));
  const isAboveNoise = (pair: ScoredPair): boolean =>
    2 * powerOf(pair) > OVER_NOISE * (change.views.up.noiseAt(pair.up.hz) + change.views.down.noiseAt(pair.down.hz));

  const points = direct.pairs.filter(isPoint);
  const peaks = direct.pairs.filter((pair) => !isPoint(pair) && isAboveNoise(pair) && looksStill(pair));
  const patches = change.pairs.filter(
    (patch) =>
      !points.some(
        (point) =>
          (isChanging(point) && sharesARamp(point, patch) && powerOf(point) > SAME_LEVEL ** 2 * powerOf(patch)) ||
          isSameEcho(point, patch, SAME_LEVEL),
      ) &&
      !peaks.some((peak) => isSameEcho(peak, patch, DOMINANT)) &&
      powerOf(patch) < GAP * levelAt(direct.views, patch),
  );
  const stillPeaks = peaks.filter(
    (peak) => !patches.some((patch) => sharesARamp(peak, patch) && powerOf(peak) < DOMINANT * powerOf(patch)),
  );
  return [
    ...pointsOf(points, change.views),
    ...patches.map((pair) => measurementOf(pair, { changing: true, patch: true })),
    ...stillPeaks.map((pair) => measurementOf(pair, { changing: false, patch: false })),
  ];
}

function measurementOf(pair: ScoredPair, kind: Pick<Measurement, 'changing' | 'patch'>): Measurement {
  const { up, down, reading, doubtful, unsigned } = pair;
  return {
    rangeM: reading.rangeM,
    velocityMps: reading.velocityMps,
    rangeSdM: reading.rangeSdM,
    velocitySdMps: reading.velocitySdMps,
    correlation: reading.correlation,
    changing: kind.changing,
    patch: kind.patch,
    snrDb: toDb((up.snr + down.snr) / 2),
    upHz: up.hz,
    downHz: down.hz,
    power: powerOf(pair),
    phasesRad: [up.phaseRad, down.phaseRad],
    unsigned,
    blind: isBlind(pair),
    doubtful,
  };
}
