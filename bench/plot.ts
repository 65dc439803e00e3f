import { Panel as Axes, element, page, text } from '../src/sinks/plot/svg.js';

export interface Series {
  readonly label: string;
  readonly colour: string;
  readonly mark: 'dots' | 'line';
  readonly points: readonly (readonly [x: number, y: number])[];
}

export interface Panel {
  readonly title: string;
  readonly xLabel: string;
  readonly series: readonly Series[];
  /** Each axis ends on a multiple of its step, and the y axis is linear. Without them it is logarithmic. */
  readonly linearSteps?: { readonly x: number; readonly y: number };
  /** The key goes in the corner that the curves leave free. Default: at the bottom of a linear plot. */
  readonly keyOnTop?: boolean;
}

const [WIDTH, HEIGHT] = [440, 350];
const BOX = { x: 60, y: 32, width: 365, height: 260 };
const X_STEP = 10;

/** Panels side by side as SVG. */
export function plot(panels: readonly Panel[]): string {
  const drawn = panels.map((panel, k) => element('g', { transform: `translate(${k * WIDTH})` }, ...draw(panel)));
  return page([WIDTH * panels.length, HEIGHT], '', '', ...drawn);
}

function draw({ title, xLabel, series, linearSteps, keyOnTop = !linearSteps }: Panel): string[] {
  const height = (y: number): number => (linearSteps ? y : Math.log10(y));
  const points = series.flatMap((one) => one.points);
  const [xs, ys] = [points.map(([x]) => x), points.map(([, y]) => height(y))];
  const axes = new Axes(BOX, extentOf(xs, linearSteps?.x ?? X_STEP), extentOf(ys, linearSteps?.y ?? 1));
  const decade = (power: number): string => (Number.isInteger(power) ? String(Number(`1e${power}`)) : '');
  const right = BOX.x + BOX.width;
  return [
    text(BOX.x, BOX.y - 12, title),
    axes.grid,
    axes.frame,
    axes.bottomAxis(xLabel),
    axes.sideAxis('left', '', linearSteps ? undefined : decade),
    ...series.flatMap((one, k) => {
      const keyY = BOX.y + (keyOnTop ? 16 : BOX.height - 16 * series.length) + 16 * k;
      const keyXs = one.mark === 'dots' ? [right - 170] : [right - 180, right - 160];
      return [
        marks({ ...one, points: one.points.map(([x, y]) => [axes.xOf(x), axes.yOf(height(y))]) }),
        marks({ ...one, points: keyXs.map((x) => [x, keyY]) }),
        text(right - 154, keyY + 4, one.label, { 'font-size': 12 }),
      ];
    }),
  ];
}

function marks({ mark, colour, points }: Series): string {
  if (mark === 'dots') return points.map(([cx, cy]) => element('circle', { cx, cy, r: 3, fill: colour })).join('');
  const d = `M${points.map((point) => point.map((value) => value.toFixed(1))).join('L')}`;
  return element('path', { d, fill: 'none', stroke: colour });
}

const extentOf = (values: readonly number[], step: number): [number, number] => [
  step * Math.floor(Math.min(...values) / step),
  step * Math.ceil(Math.max(...values) / step),
];
