import type { Option } from 'commander';
import { type DimensionName, formatSi, parseQuantity } from '../../model/units.js';
import { parsed } from '../parsers.js';

/** A flag that was left out is NaN, and so is every figure that needs it. Those are not printed. */
export type Given = (flag: string, otherwise?: number) => number;

export type Figure = readonly [key: string, label: string, value: number];

export interface Topic {
  readonly description: string;
  readonly example: string;
  options(): Option[];
  figures(given: Given): Figure[];
}

export function size(flags: string, help: string, dimension: DimensionName): Option {
  return parsed(flags, help, (text) => {
    const value = parseQuantity(text, dimension);
    if (value > 0) return value;
    throw new Error(`"${text}" must be more than zero`);
  });
}

export const carrier = (): Option => size('--carrier <frequency>', 'such as 24.125GHz', 'frequency');

/** The first that is known. */
export const either = (...values: number[]): number => values.find((value) => !Number.isNaN(value)) ?? Number.NaN;

const digits = (value: number, unit: string): string => {
  const isPlain = value === 0 || (Math.abs(value) >= 1e-4 && Math.abs(value) < 1e7);
  return `${isPlain ? Number(value.toPrecision(6)) : value.toExponential(4)} ${unit}`;
};

const UNITS: Record<string, string> = { m2: 'm²', db: 'dB', dbi: 'dBi', dbm: 'dBm', dbsm: 'dBsm', deg: 'deg', w: 'W' };

/** A key ends in its unit. */
function shown(key: string, value: number): string {
  const unit = key.slice(key.lastIndexOf('_') + 1);
  if (unit === 'mps') return `${digits(value, 'm/s')} (${Number((3.6 * value).toPrecision(4))} km/h)`;
  if (unit === 'hz' || unit === 'm') return formatSi(value, unit === 'm' ? 'm' : 'Hz');
  return digits(value, UNITS[unit]);
}

export function asText(figures: readonly Figure[]): string {
  const width = Math.max(...figures.map(([, label]) => label.length));
  return figures.map(([key, label, value]) => `${label.padEnd(width)}  ${shown(key, value)}`).join('\n');
}

export function asJson(figures: readonly Figure[]): string {
  return JSON.stringify(Object.fromEntries(figures.map(([key, , value]) => [key, value])), undefined, 2);
}
