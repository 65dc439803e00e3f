import { closeSync, existsSync, openSync, readSync } from 'node:fs';
import { z } from 'zod';
import { BeatnoteError, fileError, messageOf, usageError } from '../model/errors.js';
import { encodingOf } from '../model/text.js';
import { type DimensionName, parseQuantity } from '../model/units.js';
import { packagePath, suppliedNames } from './supplied.js';
import { lineOf, parseToml } from './toml-text.js';

/** This holds a path of ten thousand points. */
const MAX_BYTES = 256 * 1024;

/** One kind of TOML file that users write, and of which the package supplies a few. */
export class TomlKind<T> {
  readonly #noun: string;
  readonly #folder: string;
  readonly #schema: z.ZodType<T>;

  constructor(noun: string, suppliedFolder: string, schema: z.ZodType<T>) {
    this.#noun = noun;
    this.#folder = suppliedFolder;
    this.#schema = schema;
  }

  supplied(): string[] {
    return suppliedNames(this.#folder);
  }

  /** A supplied one by its name, or any by its path. */
  load(nameOrPath: string): T {
    const supplied = this.supplied();
    const name = nameOrPath.toLowerCase();
    const path = supplied.includes(name) ? packagePath(this.#folder, `${name}.toml`) : nameOrPath;
    if (!/[./\\]/.test(path) && !existsSync(path)) {
      const choices = `${supplied.join(', ')}, or a TOML file`;
      throw usageError(`unknown ${this.#noun} "${nameOrPath}"; use ${choices}`);
    }
    const bytes = readSmallFile(path);
    const toml = new TextDecoder(encodingOf(bytes)).decode(bytes);
    if (!toml.trim()) throw new BeatnoteError('format', `${path} is empty; save it again`);
    return this.parse(toml, path);
  }

  /** `origin` names the text in errors. */
  parse(toml: string, origin = this.#noun): T {
    return this.fromTables(parseToml(toml, origin), origin, toml);
  }

  /** From an object with the same keys as a file. */
  fromTables(tables: unknown, origin = this.#noun, toml = ''): T {
    const result = this.#schema.safeParse(tables);
    if (result.success) return result.data;
    // A misspelt key also shows up as a missing one, and is the better thing to report.
    const { issues } = result.error;
    const { path, message } = issues.find((issue) => issue.message.startsWith('unknown key')) ?? issues[0];
    const line = lineOf(toml, path);
    const place = path.map((key) => (typeof key === 'number' ? key + 1 : String(key))).join(' ');
    throw new BeatnoteError(
      'format',
      `${[origin, line && `line ${line}`, place].filter(Boolean).join(', ')}: ${message}`,
    );
  }
}

function readSmallFile(path: string): Uint8Array {
  const bytes = new Uint8Array(MAX_BYTES + 1);
  let [descriptor, length]: [number | undefined, number] = [undefined, 0];
  try {
    descriptor = openSync(path, 'r');
    for (let read = 1; read > 0 && length < bytes.length; length += read)
      read = readSync(descriptor, bytes.subarray(length));
  } catch (error) {
    throw fileError('read', path, error);
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
  if (length <= MAX_BYTES) return bytes.subarray(0, length);
  throw new BeatnoteError('format', `${path} is over ${MAX_BYTES / 1024} KiB; check that it is the right file`);
}

export const anyValue: z.ZodNumber = z.number();
export const positive: z.ZodNumber = z.number().positive('must be more than zero');
export const notNegative: z.ZodNumber = z.number().nonnegative('must not be negative');

export function version(known: number): z.ZodType<unknown> {
  return z.literal([known, String(known)], `this beatnote reads version ${known}; update it`).optional();
}

/** Text with a unit, or a bare number in SI. A gain must say dB, since a bare 10 could be meant either way. */
export function quantity(dimension: DimensionName, limits: z.ZodNumber): z.ZodType<number> {
  return z
    .union([z.string(), z.number()], {
      error: (issue) => (issue.input === undefined ? 'is missing' : `must be a ${dimension}`),
    })
    .transform((value, context) => {
      try {
        if (dimension === 'gain' && !/db/i.test(String(value))) throw new Error(`needs its unit, as in "${value}dB"`);
        return parseQuantity(String(value), dimension);
      } catch (error) {
        context.addIssue({ code: 'custom', message: messageOf(error) });
        return z.NEVER;
      }
    })
    .pipe(limits);
}
