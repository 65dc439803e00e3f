import { SPEED_UNITS, type SpeedUnit } from '../../model/units.js';
import type { HourCounts, TrafficCount } from '../../track/passes/traffic.js';
import { roundStep } from '../picture/waterfall.js';
import { hourName, timeZone, trafficLines } from '../traffic-text.js';
import { element, Panel, page, text } from './svg.js';

const [ACROSS, HEIGHT] = [{ x: 80, width: 840 }, 240];
const COLOURS = { toward: '#1f6fb5', away: '#e08a1e', unknown: '#999', speeds: '#5b7f95', mark: '#b3261e' };
const [MOST_BARS, MOST_HOUR_LABELS] = [40, 8];
/** Fewer would put marks between whole numbers on the axis. */
const LEAST_TOP = 8;

/** A histogram of the speeds, and under it the passes in each hour. */
export function drawTraffic(title: string, count: TrafficCount, unit: SpeedUnit): string {
  const { summary } = count;
  return page([960, 720], title, trafficLines(summary, unit).join('; '), histogram(count, unit), hourly(summary.hours));
}

function bar(panel: Panel, [left, right]: [number, number], [low, high]: [number, number], fill: string): string {
  const [x, y] = [panel.xOf(left), panel.yOf(high)];
  return high > low ? element('rect', { x, y, width: panel.xOf(right) - x, height: panel.yOf(low) - y, fill }) : '';
}

function histogram({ speeds, summary }: TrafficCount, unit: SpeedUnit): string {
  const inUnit = (mps = 0): number => mps / SPEED_UNITS[unit];
  const step = roundStep(Math.max(1, inUnit(summary.highestMps)) / MOST_BARS);
  const bars: number[] = new Array(Math.floor(inUnit(summary.highestMps) / step) + 3).fill(0);
  for (const [mps, passes] of speeds) bars[Math.floor(inUnit(mps) / step)] += passes;
  const box = { ...ACROSS, y: 70, height: HEIGHT };
  const panel = new Panel(box, [0, bars.length * step], [0, Math.max(LEAST_TOP, 1.2 * Math.max(...bars))]);
  const marks = (
    [
      ['median', summary.medianMps, 'end'],
      ['85%', summary.percentile85Mps, 'start'],
    ] as const
  ).map(([name, mps, anchor]) => {
    const x = panel.xOf(inUnit(mps));
    const line = element('line', {
      x1: x,
      x2: x,
      y1: box.y,
      y2: box.y + HEIGHT,
      stroke: COLOURS.mark,
      'stroke-dasharray': '4 3',
    });
    return mps === undefined
      ? ''
      : line + text(x + (anchor === 'end' ? -5 : 5), box.y + 18, name, { fill: COLOURS.mark, 'text-anchor': anchor });
  });
  const drawn = bars.map((passes, k) =>
    bar(panel, [(k + 0.05) * step, (k + 0.95) * step], [0, passes], COLOURS.speeds),
  );
  return [
    panel.grid,
    ...drawn,
    ...marks,
    panel.frame,
    panel.bottomAxis(`Speed (${unit})`),
    panel.sideAxis('left', 'Passes'),
  ].join('');
}

function hourly(hours: readonly HourCounts[]): string {
  const box = { ...ACROSS, y: 400, height: HEIGHT };
  const most = hours.reduce((top, { passes }) => Math.max(top, 1.2 * passes), LEAST_TOP);
  const panel = new Panel(box, [0, Math.max(MOST_HOUR_LABELS, hours.length)], [0, most]);
  const stride = Math.ceil(hours.length / MOST_HOUR_LABELS);
  const drawn = hours.map((hour, k) => {
    const { passes, toward, away } = hour;
    const across: [number, number] = [k + 0.05, k + 0.95];
    const lines =
      k % stride !== 0 ? [] : hour.unixTimeS === undefined ? [hourName(hour)] : hourName(hour).split(' ').reverse();
    return [
      bar(panel, across, [0, toward], COLOURS.toward),
      bar(panel, across, [toward, toward + away], COLOURS.away),
      bar(panel, across, [toward + away, passes], COLOURS.unknown),
      ...lines.map((line, n) =>
        text(panel.xOf(k + 0.5), box.y + HEIGHT + 20 + 16 * n, line, { 'text-anchor': 'middle', 'font-size': 13 }),
      ),
    ].join('');
  });
  const hasUnknown = hours.some(({ passes, toward, away }) => passes > toward + away);
  const key = (['toward', 'away', ...(hasUnknown ? ['unknown' as const] : [])] as const).map((name, k) =>
    text(box.x + 70 * k, box.y - 8, name, { fill: COLOURS[name], 'font-weight': 'bold' }),
  );
  const isDated = hours.some(({ unixTimeS }) => unixTimeS !== undefined);
  const axis = text(box.x + box.width / 2, box.y + HEIGHT + 62, isDated ? `Hour (${timeZone()})` : 'Hour of the run', {
    'text-anchor': 'middle',
  });
  return [...drawn, ...key, panel.frame, axis, panel.sideAxis('left', 'Passes')].join('');
}
