import uPlot from 'uplot';
import { runsOf, type TrackPoint } from '../sinks/picture/column.js';
import { trackColour } from '../sinks/picture/palette.js';
import type { Extent } from '../sinks/picture/waterfall.js';
import { byId, cssColour } from './dom.js';
import type { Scene } from './scene.js';

const FONT = '11px system-ui, sans-serif';
/** In CSS pixels. A shorter track has no room for its number. */
const LABELLED_WIDTH = 14;

export interface Drawing {
  readonly across: readonly [title: string, extent: Extent];
  readonly up: readonly [title: string, extent: Extent];
  /** The values across, and then those of each series. */
  readonly data?: readonly ArrayLike<number>[];
  /** Draws over the series, inside the axes. */
  overlay?(plot: uPlot): void;
}

/** A uPlot that fills its element and follows the theme. */
export class Chart {
  readonly #host: HTMLElement;
  readonly #plot: uPlot;
  #drawing: Drawing = { across: ['', [0, 1]], up: ['', [0, 1]] };

  constructor(id: string, series: uPlot.Series[] = []) {
    this.#host = byId(id);
    const rule = { stroke: (): string => cssColour('line'), width: 1 };
    const axis = (side: 'across' | 'up'): uPlot.Axis => ({
      label: (): string => this.#drawing[side][0],
      stroke: (): string => cssColour('faint'),
      values: (_, ticks): string[] => ticks.map((tick) => String(Number(tick.toPrecision(8)))),
      font: FONT,
      labelFont: FONT,
      labelSize: 15,
      gap: 2,
      grid: rule,
      ticks: { ...rule, size: 4 },
      ...(side === 'across' ? { size: 20, space: 48 } : { size: 40, space: 24 }),
    });
    const scale = (side: 'across' | 'up'): uPlot.Scale => ({
      time: false,
      range: (): [number, number] => [...this.#drawing[side][1]],
    });
    const options: uPlot.Options = {
      width: 300,
      height: 150,
      padding: [8, 10, 0, 0],
      legend: { show: false },
      cursor: { show: false },
      scales: { x: scale('across'), y: scale('up') },
      axes: [axis('across'), axis('up')],
      series: [{}, ...(series.length > 0 ? series : [{}]).map((one) => ({ points: { show: false }, ...one }))],
      hooks: { draw: [(plot): void => this.#drawOverlay(plot)] },
    };
    this.#plot = new uPlot(options, undefined, this.#host);
  }

  draw(drawing: Drawing): void {
    const { clientWidth: width, clientHeight: height } = this.#host;
    if (width === 0 || height === 0) return;
    this.#drawing = drawing;
    // uPlot scales only what has data, so a chart that is all overlay gets its two ends.
    const [across = drawing.across[1], ...values] = drawing.data ?? [];
    const data = [across, ...this.#plot.series.slice(1).map((_, k) => values[k] ?? Array.from(across, () => null))];
    this.#plot.batch(() => {
      if (width !== this.#plot.width || height !== this.#plot.height) this.#plot.setSize({ width, height });
      this.#plot.setData(data as uPlot.AlignedData);
    });
  }

  #drawOverlay(plot: uPlot): void {
    const { ctx, bbox } = plot;
    ctx.save();
    ctx.beginPath();
    ctx.rect(bbox.left, bbox.top, bbox.width, bbox.height);
    ctx.clip();
    ctx.setLineDash([]);
    this.#drawing.overlay?.(plot);
    ctx.restore();
  }
}

/** Each track as a numbered line, with a rim that sets it off from whatever is behind. */
export function drawPaths(plot: uPlot, scene: Scene, read: (point: TrackPoint) => number | undefined): void {
  const { ctx, bbox } = plot;
  const rim = cssColour('card');
  Object.assign(ctx, { lineJoin: 'round', lineCap: 'round', textAlign: 'right', textBaseline: 'bottom' });
  ctx.font = `bold ${12 * uPlot.pxRatio}px system-ui, sans-serif`;
  for (const [id, path] of scene.paths) {
    const runs = runsOf(path, read).map((run) =>
      run.map(([timeS, value]) => [plot.valToPos(timeS, 'x', true), plot.valToPos(value, 'y', true)] as const),
    );
    const last = runs.at(-1)?.at(-1);
    if (!last) continue;
    const line = new Path2D();
    for (const run of runs) {
      line.moveTo(run[0][0] - 0.1, run[0][1]);
      for (const [x, y] of run) line.lineTo(x, y);
    }
    const [colour, width] = [trackColour(id, scene.theme), id === scene.followed?.id ? 2.2 : 1.4];
    for (const [strokeStyle, pixels] of [[rim, width + 1.6] as const, [colour, width] as const]) {
      Object.assign(ctx, { strokeStyle, lineWidth: pixels * uPlot.pxRatio }).stroke(line);
    }
    if (last[0] - runs[0][0][0] < LABELLED_WIDTH * uPlot.pxRatio) continue;
    const spot = [last[0] - 3, Math.max(bbox.top + 14 * uPlot.pxRatio, last[1] - 4 * uPlot.pxRatio)] as const;
    Object.assign(ctx, { strokeStyle: rim, fillStyle: colour, lineWidth: 3 * uPlot.pxRatio });
    ctx.strokeText(String(id), ...spot);
    ctx.fillText(String(id), ...spot);
  }
}
