import uPlot from 'uplot';
import type { Extent } from '../sinks/picture/waterfall.js';
import { byId, cssColour, setText } from './dom.js';

const FONT = '11px system-ui, sans-serif';
/** In CSS pixels. A drag that is narrower in one direction zooms only the other. */
const LEAST_DRAG = 16;

type Side = 'across' | 'up';
/** The title ends in the unit, after a comma if there is more to it. */
type Ruler = readonly [title: string, extent: Extent];

export interface Drawing extends Readonly<Record<Side, Ruler>> {
  /** The values across, and then those of each series. */
  readonly data?: readonly (ArrayLike<number> | undefined)[];
  /** Draws over the series, inside the axes, which span these extents. */
  overlay?(plot: uPlot, shown: Readonly<Record<Side, Extent>>): void;
  /** What the chart shows under the cursor, where that is more than the cursor's own height. */
  valueAt?(across: number, up: number): string;
}

/** A number with the unit of its axis, and about as many decimals as a pixel is worth. */
function onRuler(value: number, [title, [low, high]]: Ruler): string {
  const decimals = Math.max(0, Math.min(6, Math.ceil(-Math.log10((high - low) / 300))));
  return `${value.toFixed(decimals)} ${title.split(', ').at(-1)}`;
}

/** A uPlot that fills its element and follows the theme. Dragging zooms in, and a double click zooms out. */
export class Chart {
  readonly #host: HTMLElement;
  readonly #plot: uPlot;
  readonly #tip = Object.assign(document.createElement('output'), { className: 'tip' });
  #drawing: Drawing = { across: ['', [0, 1]], up: ['', [0, 1]] };
  /** Each extent counts from `originOf` its axis. */
  #zoom?: Record<Side, Extent>;

  constructor(id: string, series: uPlot.Series[] = []) {
    this.#host = byId(id);
    const rule = { stroke: (): string => cssColour('line'), width: 1 };
    const axis = (side: Side): uPlot.Axis => ({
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
    const scale = (side: Side): uPlot.Scale => ({ time: false, range: (): [number, number] => [...this.#shown(side)] });
    const options: uPlot.Options = {
      width: 300,
      height: 150,
      padding: [8, 10, 0, 0],
      legend: { show: false },
      cursor: { points: { show: false }, drag: { x: true, y: true, uni: LEAST_DRAG, dist: 4, setScale: false } },
      scales: { x: scale('across'), y: scale('up') },
      axes: [axis('across'), axis('up')],
      series: [{}, ...(series.length > 0 ? series : [{}]).map((one) => ({ points: { show: false }, ...one }))],
      hooks: {
        draw: [(plot): void => this.#drawOverlay(plot)],
        setCursor: [(plot): void => this.#drawTip(plot)],
        setSelect: [(plot): void => this.#zoomIn(plot)],
      },
    };
    this.#plot = new uPlot(options, undefined, this.#host);
    this.#host.append(this.#tip);
    this.#host.ondblclick = (): void => {
      this.#zoom = undefined;
      this.draw(this.#drawing);
    };
  }

  draw(drawing: Drawing): void {
    const { clientWidth: width, clientHeight: height } = this.#host;
    if (width === 0 || height === 0) return;
    // A zoom means nothing on an axis that has changed its unit.
    if (drawing.across[0] !== this.#drawing.across[0] || drawing.up[0] !== this.#drawing.up[0]) this.#zoom = undefined;
    this.#drawing = drawing;
    // uPlot scales only what has data, so a chart that is all overlay gets its two ends.
    const [across = drawing.across[1], ...values] = drawing.data ?? [];
    const data = [across, ...this.#plot.series.slice(1).map((_, k) => values[k] ?? Array.from(across, () => null))];
    this.#plot.batch(() => {
      if (width !== this.#plot.width || height !== this.#plot.height) this.#plot.setSize({ width, height });
      this.#plot.setData(data as uPlot.AlignedData);
    });
    this.#drawTip(this.#plot);
  }

  #shown(side: Side): Extent {
    const [zoom, origin] = [this.#zoom?.[side], originOf(this.#drawing[side])];
    return zoom ? [origin + zoom[0], origin + zoom[1]] : this.#drawing[side][1];
  }

  #zoomIn(plot: uPlot): void {
    const { left, top, width, height } = plot.select;
    if (!(width > 0 && height > 0)) return;
    const extent = (side: Side, from: number, to: number): Extent => {
      const at = (pixel: number): number =>
        plot.posToVal(pixel, side === 'across' ? 'x' : 'y') - originOf(this.#drawing[side]);
      return [at(from), at(to)];
    };
    this.#zoom = { across: extent('across', left, left + width), up: extent('up', top + height, top) };
    plot.setSelect({ left: 0, top: 0, width: 0, height: 0 }, false);
    this.draw(this.#drawing);
  }

  #drawTip(plot: uPlot): void {
    const { left = -1, top = -1 } = plot.cursor;
    const parts = this.#zoom ? ['double-click to zoom out'] : [];
    if (left >= 0 && top >= 0) {
      const [across, up] = [plot.posToVal(left, 'x'), plot.posToVal(top, 'y')];
      const place = (side: Side, value: number): string => onRuler(value, [this.#drawing[side][0], this.#shown(side)]);
      const height = this.#drawing.data && this.#drawing.valueAt ? '' : place('up', up);
      parts.unshift(place('across', across), height, this.#drawing.valueAt?.(across, up) ?? '');
    }
    setText(this.#tip, parts.filter(Boolean).join(' · '));
  }

  #drawOverlay(plot: uPlot): void {
    const { ctx, bbox } = plot;
    ctx.save();
    ctx.beginPath();
    ctx.rect(bbox.left, bbox.top, bbox.width, bbox.height);
    ctx.clip();
    ctx.setLineDash([]);
    this.#drawing.overlay?.(plot, { across: this.#shown('across'), up: this.#shown('up') });
    ctx.restore();
  }
}

export const TIME_TITLE = 'time, s';

/** The time of a run counts from its latest moment, so that a zoom scrolls along with it. */
const originOf = ([title, [, high]]: Ruler): number => (title === TIME_TITLE ? high : 0);
