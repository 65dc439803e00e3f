import { encode } from 'fast-png';
import { clamp } from '../../dsp/statistics.js';
import { DEGREE_RAD, SPEED_UNITS, type SpeedUnit } from '../../model/units.js';
import { type Column, pathsOf, runsOf, type TrackPoint } from '../picture/column.js';
import { levelColours, trackColour } from '../picture/palette.js';
import { placeOf } from '../picture/trace.js';
import {
  type Extent,
  extentAround,
  lastingValues,
  paint,
  type WaterfallImage,
  waterfallOf,
} from '../picture/waterfall.js';
import { element, Panel, page, text } from './svg.js';

const [WIDTH, HEIGHT] = [960, 680];
const UPPER = { x: 80, y: 62, width: 770, height: 370 };
const LOWER = { ...UPPER, y: 452, height: 170 };
const KEY = { ...UPPER, x: 866, width: 14 };
const PLAN = { ...UPPER, y: HEIGHT + 10, height: UPPER.width / 2 };
/** A shorter track has no room for its number. */
const LABELLED_WIDTH = 25;
const LEAST_SPAN_MPS = 1;

export interface FigureOptions {
  readonly title: string;
  readonly settings: string;
  readonly speedUnit: SpeedUnit;
  readonly maxRangeM?: number;
}

/** The waterfall with its tracks, and their velocities below it. */
export function drawFigure(
  columns: readonly Column[],
  { title, settings, speedUnit, maxRangeM }: FigureOptions,
): string {
  const timeS: Extent = [0, columns.at(-1)?.untilS || 1];
  const waterfall = waterfallOf(columns, timeS, maxRangeM);
  const perMps = 1 / SPEED_UNITS[speedUnit];
  const [scale, name] = waterfall.axis === 'range' ? [1, 'Range (m)'] : [perMps, `Velocity (${speedUnit})`];
  const velocityOf = ({ velocityMps }: TrackPoint): number => velocityMps * perMps;
  const upper = new Panel(UPPER, timeS, [scale * waterfall.places[0], scale * waterfall.places[1]]);
  const lower = new Panel(
    LOWER,
    timeS,
    extentAround([0, ...lastingValues(columns, velocityOf)], LEAST_SPAN_MPS * perMps),
  );
  const paths = pathsOf(columns);
  const plan = waterfall.axis === 'range' && planOf(paths, waterfall.places[1]);
  const hasLevels = columns.some(({ strip }) => strip);

  return page(
    [WIDTH, HEIGHT + (plan ? PLAN.height + 70 : 0)],
    title,
    settings,
    hasLevels ? picture(waterfall) + levelKey(waterfall.levelsDb) : upper.grid,
    lines(upper, paths, (point) => {
      const place = placeOf(point, waterfall.axis);
      return place && place * scale;
    }),
    upper.frame + upper.bottomAxis() + upper.sideAxis('left', name),
    lower.grid + lines(lower, paths, velocityOf),
    lower.frame + lower.bottomAxis('Time (s)') + lower.sideAxis('left', `Velocity (${speedUnit})`),
    plan || '',
    text(LOWER.x + LOWER.width, HEIGHT - 16, 'Numbers are track ids. Velocity is positive moving away.', {
      'text-anchor': 'end',
      'font-size': 11,
      fill: '#555',
    }),
  );
}

/** The tracks from above, to one scale both ways, if they have directions. */
function planOf(paths: Map<number, TrackPoint[]>, reachM: number): string | undefined {
  const placed = [...paths.values()].flat().filter(({ azimuthDeg }) => azimuthDeg !== undefined);
  if (placed.length === 0) return undefined;
  const isRound = placed.some(({ azimuthDeg = 0 }) => Math.cos(azimuthDeg * DEGREE_RAD) < 0);
  const panel = new Panel(PLAN, isRound ? [-2 * reachM, 2 * reachM] : [-reachM, reachM], [
    isRound ? -reachM : 0,
    reachM,
  ]);
  const drawn = [...paths].flatMap(([id, path]) => {
    const spots = path.flatMap(({ rangeM = 0, azimuthDeg }) =>
      azimuthDeg === undefined
        ? []
        : [
            [
              panel.xOf(rangeM * Math.sin(azimuthDeg * DEGREE_RAD)),
              panel.yOf(rangeM * Math.cos(azimuthDeg * DEGREE_RAD)),
            ],
          ],
    );
    if (spots.length === 0) return [];
    const [colour, [x, y]] = [trackColour(id, 'light'), spots[spots.length - 1]];
    const d = `M${spots.map((spot) => spot.map((at) => at.toFixed(1)).join(' ')).join('L')}`;
    return [
      element('path', { d, stroke: colour, 'stroke-width': 1.6, fill: 'none', 'data-plan': id }),
      element('circle', { cx: x, cy: y, r: 3.5, fill: colour }),
      text(x + 7, y - 5, String(id), { fill: colour, 'font-size': 12, 'font-weight': 'bold' }),
    ];
  });
  const axes =
    panel.bottomAxis('To the right (m), with a dot at the end of each track') + panel.sideAxis('left', 'Ahead (m)');
  return panel.grid + drawn.join('') + panel.frame + axes;
}

function picture(waterfall: WaterfallImage): string {
  const [width, height] = [Math.round(1.5 * UPPER.width), UPPER.height];
  const png = Buffer.from(encode({ width, height, data: paint(waterfall, width, height, 'light') }));
  const source = `data:image/png;base64,${png.toString('base64')}`;
  return element('image', { ...UPPER, preserveAspectRatio: 'none', 'xlink:href': source });
}

function levelKey(levelsDb: Extent): string {
  const stops = levelColours('light', 9).map((colour, k) =>
    element('stop', { offset: `${12.5 * k}%`, 'stop-color': `rgb(${colour.join(',')})` }),
  );
  const key = new Panel(KEY, [0, 1], levelsDb);
  return [
    element('linearGradient', { id: 'levels', x1: 0, x2: 0, y1: 1, y2: 0 }, ...stops),
    element('rect', { ...KEY, fill: 'url(#levels)' }),
    key.frame + key.sideAxis('right', 'Echo (dBFS)'),
  ].join('');
}

function lines(
  panel: Panel,
  paths: Map<number, TrackPoint[]>,
  read: (point: TrackPoint) => number | undefined,
): string {
  const { x, y, width, height } = panel.box;
  const drawn = [...paths].flatMap(([id, path]) => {
    const runs = runsOf(path, read).map((run) => run.map(([timeS, value]) => [panel.xOf(timeS), panel.yOf(value)]));
    if (runs.length === 0) return [];
    // The closing stroke of no length makes a lone point show as a dot.
    const d = runs
      .map((run) => `M${run.map((spot) => spot.map((at) => at.toFixed(1)).join(' ')).join('L')}h0`)
      .join('');
    const colour = trackColour(id, 'light');
    const longest = runs.reduce((best, run) => (run.length > best.length ? run : best));
    const [[startX, startY], [endX]] = [longest[0], longest[longest.length - 1]];
    const label = (style: Record<string, string | number>): string =>
      text(clamp(startX + 3, x + 3, x + width - 20), Math.max(y + 12, startY - 6), String(id), style);
    const isLabelled = endX - startX >= LABELLED_WIDTH && startY >= y && startY <= y + height;
    return [
      element('path', { d, stroke: 'white', 'stroke-width': 3.2, 'stroke-opacity': 0.8 }),
      element('path', { d, stroke: colour, 'stroke-width': 1.6, 'data-track': id }),
      isLabelled ? label({ stroke: 'white', 'stroke-width': 3 }) + label({ fill: colour }) : '',
    ];
  });
  const style = {
    fill: 'none',
    'stroke-linejoin': 'round',
    'stroke-linecap': 'round',
    'font-size': 12,
    'font-weight': 'bold',
  };
  // A nested picture cuts off what leaves it.
  return element('svg', { ...panel.box, viewBox: `${x} ${y} ${width} ${height}`, ...style }, ...drawn);
}
