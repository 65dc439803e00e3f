import type { ScopeTrace } from '../../diagnostics/scope.js';
import { element, Panel, page } from './svg.js';

const [WIDTH, TOP, PANEL_HEIGHT, GAP, FOOT] = [960, 62, 150, 14, 56];
const BOX = { x: 90, width: 840, height: PANEL_HEIGHT };
const [CURVE_COLOUR, UP_COLOUR, DOWN_COLOUR] = ['#1f6fb5', '#b3261e', '#e08a1e'];
const MOST_CHANNELS = 8;

/** Each raw channel against time, with the edges that were found. */
export function drawScope(
  title: string,
  { sampleRateHz, channels, edges }: ScopeTrace,
  roles: readonly (string | undefined)[],
): string {
  const msOf = (sample: number): number => (1000 * sample) / sampleRateHz;
  const shown = channels.slice(0, MOST_CHANNELS);
  const panels = shown.map((samples, channel) => {
    const finite = samples.filter(Number.isFinite);
    const [low, high] = [Math.min, Math.max].map((pick) => finite.reduce((a, b) => pick(a, b), finite[0] ?? 0));
    const margin = 0.1 * (high - low) || 0.1;
    const y = TOP + channel * (PANEL_HEIGHT + GAP);
    const panel = new Panel({ ...BOX, y }, [0, msOf(samples.length)], [low - margin, high + margin]);
    const points = samples.flatMap((value, n) =>
      Number.isFinite(value) ? `${panel.xOf(msOf(n)).toFixed(1)} ${panel.yOf(value).toFixed(1)}` : [],
    );
    const marks = edges.map(({ at, up }) => {
      const x = panel.xOf(msOf(Math.max(0, at)));
      const style = {
        stroke: up ? UP_COLOUR : DOWN_COLOUR,
        'stroke-dasharray': up ? 'none' : '4 3',
        'data-edge': up ? 'up' : 'down',
      };
      return element('line', { x1: x, x2: x, y1: y, y2: y + PANEL_HEIGHT, ...style });
    });
    return [
      panel.grid,
      element('path', { d: `M${points.join('L')}`, fill: 'none', stroke: CURVE_COLOUR }),
      ...marks,
      panel.frame,
      panel.sideAxis('left', `Channel ${channel + 1}${roles[channel] ? ` (${roles[channel]})` : ''}`),
      channel === shown.length - 1 ? panel.bottomAxis('Time (ms)') : '',
    ].join('');
  });
  const found =
    edges.length > 0
      ? 'A solid line is where an up ramp was found to begin, and a dashed one a down ramp.'
      : 'No edges were found.';
  return page(
    [WIDTH, TOP + shown.length * (PANEL_HEIGHT + GAP) + FOOT],
    title,
    `Full scale is ±1. ${found}`,
    ...panels,
  );
}
