import { Option } from 'commander';
import { messageOf, usageError } from '../model/errors.js';
import { type DimensionName, parseQuantity } from '../model/units.js';
import { printMessage } from '../sinks/messages.js';

/** An option whose text is parsed, and whose faults are reported under its name. */
export function parsed<T>(flags: string, help: string, parse: (text: string) => T): Option {
  const option = new Option(flags, help);
  return option.argParser((text) => {
    try {
      return parse(text);
    } catch (cause) {
      throw usageError(`${option.long}: ${messageOf(cause)}`, { cause });
    }
  });
}

export function quantity(flags: string, help: string, dimension: DimensionName): Option {
  return parsed(flags, help, (text) => parseQuantity(text, dimension));
}

/** For what nobody writes in SI units. A bare number is taken in `unit`, and a note says so. */
export function quantityIn(unit: string, flags: string, help: string, dimension: DimensionName): Option {
  return parsed(flags, help, (text) => {
    if (!/\d\.?\s*$/.test(text)) return parseQuantity(text, dimension);
    const value = parseQuantity(text + unit, dimension);
    printMessage('note', `${flags.split(' ')[0]} ${text} is read as ${text}${unit}`);
    return value;
  });
}

export function choice(flags: string, help: string, choices: readonly string[]): Option {
  return parsed(flags, `${help}: ${choices.join(', ')}`, (text) => oneOf(text, choices));
}

export function oneOf<T extends string>(text: string, choices: readonly T[]): T {
  const found = choices.find((name) => name === text.trim().toLowerCase());
  if (found) return found;
  throw new Error(`"${text}" is not one of ${choices.join(', ')}`);
}

export function wholeNumber(text: string, most: number): number {
  const value = Number(text);
  if (text.trim() && Number.isInteger(value) && value >= 0 && value <= most) return value;
  throw new Error(`"${text}" is not a whole number from 0 to ${most}`);
}

export const portNumber = (text: string): number => wholeNumber(text, 65_535);

export function positiveNumber(text: string): number {
  if (Number(text) > 0) return Number(text);
  throw new Error(`"${text}" is not a number above zero`);
}

export const collect = (text: string, earlier: string[] = []): string[] => [...earlier, text];
