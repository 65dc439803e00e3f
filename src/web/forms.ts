import { messageOf } from '../model/errors.js';
import { type DimensionName, parseQuantity } from '../model/units.js';
import type { PageCommand } from '../sinks/page/protocol.js';
import { post } from './connection.js';
import { byId, setText } from './dom.js';

export type FormField = HTMLInputElement | HTMLSelectElement;

/** The unit that each field's label names. A typed unit wins. */
const UNITS = {
  carrierHz: ['frequency', 'GHz'],
  bandwidthHz: ['frequency', 'MHz'],
  rampS: ['time', 'ms'],
  minRangeM: ['length', 'm'],
  maxRangeM: ['length', 'm'],
  distanceM: ['length', 'm'],
  radiusM: ['length', 'cm'],
} as const satisfies Record<string, readonly [DimensionName, string]>;
export type Quantity = keyof typeof UNITS;

export const fieldOf = (name: string): FormField => document.querySelector(`[name="${name}"]`) as FormField;

/** What a field holds, in SI units. It throws if that is no number. */
export function read(name: Quantity): number | undefined {
  const [dimension, unit] = UNITS[name];
  const text = fieldOf(name).value.trim();
  return text ? parseQuantity(/\d$/.test(text) ? text + unit : text, dimension) : undefined;
}

/** A value as its field shows it. */
export function textOf(name: Quantity, value: number | undefined): string {
  const [dimension, unit] = UNITS[name];
  return value ? String(Number((value / parseQuantity(`1${unit}`, dimension)).toPrecision(7))) : '';
}

/** Sends a command, and shows any refusal in the part of the page that it came from. Resolves to whether it was obeyed. */
export async function send(from: HTMLElement, commandOf: () => PageCommand): Promise<boolean> {
  const refusal = from.querySelector('.refusal') as HTMLElement;
  setText(refusal, '');
  try {
    await post(commandOf());
    return true;
  } catch (error) {
    setText(refusal, `Refused: ${messageOf(error)}`);
    return false;
  }
}

export function onSubmit(id: string, action: (form: HTMLFormElement) => Promise<unknown>): void {
  const form = byId<HTMLFormElement>(id);
  form.onsubmit = (event): void => {
    event.preventDefault();
    void action(form);
  };
}
