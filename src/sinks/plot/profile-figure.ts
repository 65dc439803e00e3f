import { clamp, median } from '../../dsp/statistics.js';
import type { Frame, RangeProfile } from '../../model/frame.js';
import type { MeasuredTarget } from '../../model/measured.js';
import { SDS_AT_95 } from '../../model/measured.js';
import { quoted } from '../../model/text.js';
import type { Extent } from '../picture/waterfall.js';
import { element, Panel, page, text } from './svg.js';

const SIZE: Extent = [960, 520];
const BOX = { x: 80, y: 62, width: 840, height: 390 };
const [CURVE_COLOURS, MARK_COLOUR] = [['#1f6fb5', '#e08a1e'], '#b3261e'];
/** More labels than this would cover the curve. The rest are marked with a line alone. */
const MOST_LABELS = 8;

interface Profiles extends Pick<Frame, 'speedProfile'> {
  profile?(): Pick<RangeProfile, 'stepM' | 'upDb' | 'downDb'>;
}

type Curve = readonly (readonly [place: number, levelDb: number])[];

/** The range profile of a reading, or in CW its spectrum of velocities, with the targets marked. */
export function drawProfile(
  title: string,
  settings: string,
  picture: Profiles,
  targets: readonly MeasuredTarget[],
): string {
  const curves = curvesOf(picture);
  const places = targets.map(({ rangeM, velocityMps = 0 }) => rangeM ?? velocityMps);
  const [first = 0, last = 2 * Math.max(1, ...places)] = [curves[0]?.[0][0], curves[0]?.at(-1)?.[0]];
  // The far half of a profile is usually empty, and would squeeze the targets into a corner.
  const reach = places.length > 0 ? 1.5 * Math.max(...places.map(Math.abs)) + (last - first) / 20 : Infinity;
  const across: Extent = [Math.max(first, -reach), Math.min(last, reach)];
  const shown = curves.map((curve) => curve.filter(([place]) => place >= across[0] && place <= across[1]));
  const levelsDb = shown.flat().map(([, levelDb]) => levelDb);
  const up: Extent =
    levelsDb.length > 0 ? [median(levelsDb) - 20, levelsDb.reduce((a, b) => Math.max(a, b)) + 15] : [0, 1];
  const panel = new Panel(BOX, across, up);

  const lines = shown.map((curve, k) => {
    const points = curve.map(
      ([place, levelDb]) => `${panel.xOf(place).toFixed(1)} ${panel.yOf(clamp(levelDb, ...up)).toFixed(1)}`,
    );
    const name =
      shown.length > 1
        ? text(BOX.x + BOX.width - 10, BOX.y - 31 + 18 * k, `${k ? 'down' : 'up'} ramp`, {
            fill: CURVE_COLOURS[k],
            'text-anchor': 'end',
          })
        : '';
    return (
      element('path', { d: `M${points.join('L')}`, fill: 'none', stroke: CURVE_COLOURS[k], 'stroke-width': 1.5 }) + name
    );
  });
  const marks = targets.map(({ rangeM, rangeUncertaintyM = 0, velocityMps = 0, velocitySdMps = 0 }, k) => {
    const x = panel.xOf(places[k]);
    const moving = velocityMps === 0 ? '' : quoted(velocityMps, 'm/s', SDS_AT_95 * velocitySdMps);
    const label = [rangeM === undefined ? '' : quoted(rangeM, 'm', rangeUncertaintyM), moving]
      .filter(Boolean)
      .join(', ');
    const style = { fill: MARK_COLOUR, stroke: 'white', 'stroke-width': 3, 'paint-order': 'stroke' };
    const line = element('line', {
      x1: x,
      x2: x,
      y1: BOX.y,
      y2: BOX.y + BOX.height,
      stroke: MARK_COLOUR,
      'stroke-dasharray': '4 3',
      'data-target': k + 1,
    });
    return line + (k < MOST_LABELS ? text(x + 5, BOX.y + 18 * (k + 1), label, style) : '');
  });
  const axes =
    panel.bottomAxis(picture.speedProfile ? 'Velocity (m/s)' : 'Range (m)') +
    (shown.length > 0 ? panel.sideAxis('left', 'Echo (dBFS)') : '');
  return page(SIZE, title, settings, panel.grid, ...lines, ...marks, panel.frame, axes);
}

function curvesOf({ profile, speedProfile }: Profiles): Curve[] {
  const curve = (levelsDb: Float32Array, first: number, step: number): Curve =>
    Array.from(levelsDb, (levelDb, k) => [first + k * step, levelDb]);
  const [ranges, speeds] = [profile?.(), speedProfile?.()];
  if (speeds) return [curve(speeds.levelsDb, speeds.firstMps, speeds.stepMps)];
  return [ranges?.upDb, ranges?.downDb].flatMap((levelsDb) =>
    ranges && levelsDb ? [curve(levelsDb, 0, ranges.stepM)] : [],
  );
}
