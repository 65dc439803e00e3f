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
  /** The steps between ticks, for a linear y axis. Without them it is logarithmic. */
  readonly linearSteps?: { readonly x: number; readonly y: number };
  /** The key goes in the corner that the curves leave free. Default: at the bottom of a linear plot. */
  readonly keyOnTop?: boolean;
}

const [WIDTH, HEIGHT] = [420, 340];
const [LEFT, RIGHT, TOP, BOTTOM] = [50, 405, 32, 292];
const X_STEP = 10;

/** Panels side by side as SVG. */
export function plot(panels: readonly Panel[]): string {
  const box = `viewBox="0 0 ${WIDTH * panels.length} ${HEIGHT}" width="${WIDTH * panels.length}"`;
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" ${box} font-family="sans-serif" font-size="12">`,
    '<rect width="100%" height="100%" fill="white"/>',
    ...panels.flatMap((panel, k) => [`<g transform="translate(${k * WIDTH})">`, ...draw(panel), '</g>']),
    '</svg>\n',
  ].join('\n');
}

function draw({ title, xLabel, series, linearSteps, keyOnTop = !linearSteps }: Panel): string[] {
  const height = (y: number): number => (linearSteps ? y : Math.log10(y));
  const points = series.flatMap((one) => one.points);
  const xTicks = ticks(
    points.map(([x]) => x),
    linearSteps?.x ?? X_STEP,
  );
  const yTicks = ticks(
    points.map(([, y]) => height(y)),
    linearSteps?.y ?? 1,
  );
  const across = scale(xTicks, LEFT, RIGHT);
  const up = scale(yTicks, BOTTOM, TOP);
  const grid = (path: string): string => `<path d="${path}" stroke="#ddd"/>`;
  return [
    text(LEFT, TOP - 12, 'start', title),
    text((LEFT + RIGHT) / 2, BOTTOM + 38, 'middle', xLabel),
    ...xTicks.flatMap((x) => [grid(`M${across(x)} ${TOP}V${BOTTOM}`), text(across(x), BOTTOM + 18, 'middle', x)]),
    ...yTicks.flatMap((y) => [
      grid(`M${LEFT} ${up(y)}H${RIGHT}`),
      text(LEFT - 6, up(y) + 4, 'end', linearSteps ? y : 10 ** y),
    ]),
    ...series.flatMap((one, k) => {
      const keyY = (keyOnTop ? TOP + 16 : BOTTOM - 16 * series.length) + 16 * k;
      const keyXs = one.mark === 'dots' ? [RIGHT - 160] : [RIGHT - 170, RIGHT - 150];
      return [
        marks({ ...one, points: one.points.map(([x, y]) => [across(x), up(height(y))]) }),
        marks({ ...one, points: keyXs.map((x) => [x, keyY]) }),
        text(RIGHT - 144, keyY + 4, 'start', one.label),
      ];
    }),
  ];
}

function marks({ mark, colour, points }: Series): string {
  if (mark === 'line') return `<path d="M${points.join('L')}" fill="none" stroke="${colour}"/>`;
  return points.map(([x, y]) => `<circle cx="${x}" cy="${y}" r="3" fill="${colour}"/>`).join('');
}

function text(x: number, y: number, anchor: string, words: string | number): string {
  return `<text x="${x}" y="${y}" text-anchor="${anchor}">${words}</text>`;
}

function ticks(values: readonly number[], step: number): number[] {
  const [first, last] = [Math.floor(Math.min(...values) / step), Math.ceil(Math.max(...values) / step)];
  return Array.from({ length: last - first + 1 }, (_, k) => (first + k) * step);
}

function scale(ends: readonly number[], from: number, to: number): (value: number) => number {
  const span = ends[ends.length - 1] - ends[0];
  return (value) => Number((from + ((to - from) * (value - ends[0])) / span).toFixed(1));
}
