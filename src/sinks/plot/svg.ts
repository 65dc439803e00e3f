import { printable } from '../../model/text.js';
import { type Extent, roundStep } from '../picture/waterfall.js';

type Attributes = Record<string, string | number>;

const escaped = (text: string): string =>
  printable(text).replace(/[&<>"]|[\p{Cs}\ufffe\uffff]/gu, (mark) => (mark <= '>' ? `&#${mark.charCodeAt(0)};` : '?'));

export function element(name: string, attributes: Attributes, ...children: string[]): string {
  const written = Object.entries(attributes).map(
    ([key, value]) => ` ${key}="${typeof value === 'number' ? Number(value.toFixed(2)) : escaped(value)}"`,
  );
  return `<${name}${written.join('')}${children.length > 0 ? `>${children.join('')}</${name}>` : '/>'}\n`;
}

export function text(x: number, y: number, words: string, attributes: Attributes = {}): string {
  return element('text', { x, y, ...attributes }, escaped(words));
}

/** A white page with a title, and a line under it. */
export function page([width, height]: Extent, title: string, subtitle: string, ...children: string[]): string {
  return element(
    'svg',
    {
      xmlns: 'http://www.w3.org/2000/svg',
      width,
      height,
      viewBox: `0 0 ${width} ${height}`,
      'xmlns:xlink': 'http://www.w3.org/1999/xlink',
      'font-family': 'Helvetica, Arial, sans-serif',
      'font-size': 14,
    },
    element('rect', { width, height, fill: 'white' }),
    text(80, 28, title, { 'font-size': 17, 'font-weight': 'bold' }),
    text(80, 49, subtitle, { fill: '#555' }),
    ...children,
  );
}

export interface Box {
  readonly x: number;
  readonly y: number;
  readonly width: number;
  readonly height: number;
}

/** A box with a scale on each side. */
export class Panel {
  readonly box: Box;
  readonly #across: Extent;
  readonly #up: Extent;

  constructor(box: Box, across: Extent, up: Extent) {
    this.box = box;
    this.#across = across;
    this.#up = up;
  }

  xOf(value: number): number {
    return this.box.x + (this.box.width * (value - this.#across[0])) / (this.#across[1] - this.#across[0]);
  }

  yOf(value: number): number {
    return this.box.y + (this.box.height * (this.#up[1] - value)) / (this.#up[1] - this.#up[0]);
  }

  get frame(): string {
    return element('rect', { ...this.box, fill: 'none', stroke: '#333' });
  }

  get grid(): string {
    const { x, y, width, height } = this.box;
    const lines = [
      ...this.#ticksAcross().map((tick) => `M${this.xOf(tick).toFixed(1)} ${y}v${height}`),
      ...this.#ticksUp().map((tick) => `M${x} ${this.yOf(tick).toFixed(1)}h${width}`),
    ];
    return element('path', { d: lines.join(''), stroke: '#e2e2e2' });
  }

  bottomAxis(title?: string): string {
    const y = this.box.y + this.box.height;
    const marks = this.#ticksAcross().map((tick) => {
      const x = this.xOf(tick);
      const label = title ? text(x, y + 20, labelOf(tick), { 'text-anchor': 'middle' }) : '';
      return element('line', { x1: x, x2: x, y1: y, y2: y + 5, stroke: '#333' }) + label;
    });
    const name = title ? text(this.box.x + this.box.width / 2, y + 42, title, { 'text-anchor': 'middle' }) : '';
    return marks.join('') + name;
  }

  sideAxis(side: 'left' | 'right', title: string, nameOf = labelOf): string {
    const [x, outward] = side === 'left' ? [this.box.x, -1] : [this.box.x + this.box.width, 1];
    const marks = this.#ticksUp().map((tick) => {
      const y = this.yOf(tick);
      const label = text(x + 8 * outward, y + 5, nameOf(tick), { 'text-anchor': side === 'left' ? 'end' : 'start' });
      return element('line', { x1: x, x2: x + 5 * outward, y1: y, y2: y, stroke: '#333' }) + label;
    });
    const transform = `translate(${x + 58 * outward} ${this.box.y + this.box.height / 2}) rotate(-90)`;
    return marks.join('') + text(0, 0, title, { transform, 'text-anchor': 'middle' });
  }

  #ticksAcross(): number[] {
    return ticksOf(this.#across, this.box.width / 60);
  }

  #ticksUp(): number[] {
    return ticksOf(this.#up, this.box.height / 30);
  }
}

function ticksOf([low, high]: Extent, most: number): number[] {
  const step = roundStep((high - low) / most);
  const first = Math.ceil(low / step - 1e-9);
  return Array.from({ length: Math.floor(high / step + 1e-9) - first + 1 }, (_, k) => (first + k) * step);
}

const labelOf = (tick: number): string => String(Number(tick.toPrecision(8))).replace('-', '−');
