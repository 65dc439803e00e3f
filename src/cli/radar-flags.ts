import { existsSync } from 'node:fs';
import { type Command, Option } from 'commander';
import type { NumberValue, OptionKey } from '../config/option-table.js';
import { OPTION_KEYS, OPTIONS } from '../config/option-table.js';
import type { RadarOptions } from '../config/options.js';
import { usageError } from '../model/errors.js';
import { choice, collect, oneOf, parsed, positiveNumber, quantity, quantityIn, wholeNumber } from './parsers.js';

export const SOURCE_HELP = 'a serial port, a file, -, mock[:SCENE], audio[:NAME], tcp://HOST:PORT or iio://HOST';

/** The command-line flag of an option in the table. */
export function flagFor(key: OptionKey, help = OPTIONS[key].help): Option {
  const { flag, value } = OPTIONS[key];
  switch (value.type) {
    case 'number':
      return numberFlag(flag, help, value);
    case 'choice':
      return choice(flag, help, value.choices);
    case 'choices':
      return parsed(flag, `${help} ${value.choices.join(', ')}`, (text) =>
        text
          .trim()
          .split(/\s*,\s*|\s+/)
          .map((item) => oneOf(item, value.choices)),
      );
    case 'name':
      return parsed(flag, help, (text) => text.toLowerCase());
    case 'repeated':
      return new Option(flag, help).argParser(collect);
    default:
      return new Option(flag, help);
  }
}

function numberFlag(flag: string, help: string, { dimension, usualUnit, whole, most, unlimited }: NumberValue): Option {
  if (dimension) return usualUnit ? quantityIn(usualUnit, flag, help, dimension) : quantity(flag, help, dimension);
  if (whole) return parsed(flag, help, (text) => wholeNumber(text, most));
  return parsed(flag, help, (text) => (text.toLowerCase() === unlimited ? Infinity : positiveNumber(text)));
}

/** Adds the flags that say what to open and what to look for, and returns the way to read them back. */
export function addRadarFlags(
  command: Command,
  { search, listed = search }: { search: boolean; listed?: boolean },
): () => RadarOptions {
  const keys = OPTION_KEYS.filter((key) => search || OPTIONS[key].group !== 'Search');
  const flags = keys.map((key) => ({ key, option: flagFor(key) }));
  for (const { key, option } of flags) {
    // Only `run` lists them, which keeps the help of the other commands short.
    command.addOption(option.helpGroup(`${OPTIONS[key].group}:`).hideHelp(!listed));
    if (OPTIONS[key].negatable) command.addOption(new Option(`--no-${option.name()}`).hideHelp());
  }
  if (!listed) {
    const summary = command.description();
    command
      .summary(summary)
      .description(
        `${summary}\n\nIt takes the ${search ? 'Search, ' : ''}Source, Sweep, Wiring, Arrays and SDR options of \`beatnote run --help\`.`,
      );
  }
  return () =>
    Object.fromEntries(flags.map(({ key, option }) => [key, command.getOptionValue(option.attributeName())]));
}

/** Several sources can only be the files of one capture, one for each channel. */
export function joinSources(source: string, earlier?: string): string {
  if (earlier === undefined) return source;
  if (existsSync(source)) return `${earlier}+${source}`;
  throw usageError(
    `too many arguments: ${source} follows the source, and is no file; give one source, or one file for each channel`,
  );
}

/** Adds only these flags, for a command that has no use for the others. */
export function addFlagsOf(command: Command, keys: readonly OptionKey[]): () => RadarOptions {
  const flags = keys.map((key) => ({ key, option: flagFor(key) }));
  for (const { option } of flags) command.addOption(option);
  return () =>
    Object.fromEntries(flags.map(({ key, option }) => [key, command.getOptionValue(option.attributeName())]));
}
