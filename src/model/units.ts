import { type BeatnoteError, usageError } from './errors.js';

/** A unit is a factor to SI, or a conversion where it is logarithmic. */
type Unit = number | ((value: number) => number);

interface Dimension {
  readonly example: string;
  readonly units: Readonly<Record<string, Unit>>;
}

export const fromDb = (db: number): number => 10 ** (db / 10);
export const toDb = (ratio: number): number => 10 * Math.log10(ratio);

export const DEGREE_RAD = Math.PI / 180;

/** Into the range from 0 to 360. */
export const bearingDeg = (deg: number): number => ((deg % 360) + 360) % 360;

/** The short way round, from −180 to 180. */
export const turnDeg = (fromDeg: number, toDeg: number): number => bearingDeg(toDeg - fromDeg + 180) - 180;

export const SPEED_UNITS = { 'm/s': 1, 'km/h': 1 / 3.6, mph: 0.44704 } as const;
export type SpeedUnit = keyof typeof SPEED_UNITS;

const HERTZ = { Hz: 1, kHz: 1e3, MHz: 1e6, GHz: 1e9 };

const DIMENSIONS = {
  frequency: { example: '240MHz', units: HERTZ },
  'sample rate': { example: '48kHz', units: { ...HERTZ, 'S/s': 1, 'kS/s': 1e3, 'MS/s': 1e6 } },
  time: { example: '5ms', units: { ns: 1e-9, us: 1e-6, ms: 1e-3, s: 1, min: 60, h: 3600 } },
  length: { example: '8m', units: { um: 1e-6, mm: 1e-3, cm: 1e-2, m: 1, km: 1e3, ft: 0.3048 } },
  speed: { example: '50km/h', units: { 'mm/s': 1e-3, 'cm/s': 1e-2, ...SPEED_UNITS } },
  power: {
    example: '13dBm',
    units: {
      fW: 1e-15,
      pW: 1e-12,
      nW: 1e-9,
      uW: 1e-6,
      mW: 1e-3,
      W: 1,
      kW: 1e3,
      MW: 1e6,
      dBm: (db: number): number => fromDb(db - 30),
      dBW: fromDb,
    },
  },
  'cross section': { example: '1m2', units: { cm2: 1e-4, m2: 1, dBsm: fromDb } },
  gain: { example: '10dB', units: { dB: fromDb, dBi: fromDb } },
  level: { example: '15dB', units: { dB: 1 } },
  voltage: { example: '3.3V', units: { uV: 1e-6, mV: 1e-3, V: 1 } },
  angle: { example: '5deg', units: { deg: DEGREE_RAD, '°': DEGREE_RAD, rad: 1 } },
  'rate of turn': {
    example: '30rpm',
    units: { rpm: Math.PI / 30, 'deg/s': DEGREE_RAD, '°/s': DEGREE_RAD, 'rad/s': 1, Hz: 2 * Math.PI },
  },
  area: { example: '100cm2', units: { mm2: 1e-6, cm2: 1e-4, m2: 1 } },
} as const satisfies Record<string, Dimension>;

export type DimensionName = keyof typeof DIMENSIONS;

export function isUnit(word: string): boolean {
  const written = word.normalize('NFKC').replace('μ', 'u').toLowerCase();
  return Object.values(DIMENSIONS).some(({ units }) =>
    Object.keys(units).some((unit) => unit.toLowerCase() === written),
  );
}

const QUANTITY = /^([+-]?(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?)\s*(.*)$/i;

const MAX_QUANTITY_CHARACTERS = 100;

/** With a leading number's decimal comma made a point. One that may part thousands, as in `24,125`, is left. */
export function withDecimalPoint(text: string): string {
  return /^[+-]?[1-9]\d{0,2},\d{3}(?!\d)/.test(text) ? text : text.replace(/^([+-]?\d+),(\d+)(?![\d.,])/, '$1.$2');
}

/** Reads text such as `24.125GHz` into SI units. A bare number is already in SI; a gain is a power ratio. */
export function parseQuantity(text: string, name: DimensionName): number {
  const { example, units }: Dimension = DIMENSIONS[name];
  const refuse = (why: string): BeatnoteError =>
    usageError(
      `"${text.slice(0, MAX_QUANTITY_CHARACTERS)}" is not ${name.startsWith('a') ? 'an' : 'a'} ${name}: ${why}`,
    );

  if (text.length > MAX_QUANTITY_CHARACTERS) throw refuse('it is too long');
  const match = QUANTITY.exec(withDecimalPoint(text.normalize('NFKC').replace('−', '-').trim()));
  if (!match) throw refuse(`write a number and a unit, such as ${example}`);
  if (/^,\d/.test(match[2])) throw refuse('its comma may part decimals or thousands, so use a decimal point, or none');

  const written = match[2].replace('μ', 'u').replace('^', '');
  const symbols = Object.keys(units);
  const found = symbols.includes(written)
    ? [written]
    : symbols.filter((s) => s.toLowerCase() === written.toLowerCase());
  if (found.length > 1) throw refuse(`letter case decides between ${found.join(' and ')}`);
  if (written && found.length === 0) throw refuse(`use one of ${symbols.join(', ')}, as in ${example}`);

  const unit = written ? units[found[0]] : 1;
  const value = typeof unit === 'number' ? Number(match[1]) * unit : unit(Number(match[1]));
  if (!Number.isFinite(value)) throw refuse('it is too large');
  // Sheds the rounding error of the product, so that 24.125GHz is a whole number of hertz.
  return Number(value.toPrecision(15));
}

const PREFIXES = ['n', 'µ', 'm', '', 'k', 'M', 'G'];

/** Writes a value with the SI prefix that suits it: `formatSi(0.005, 's')` is `5 ms`. */
export function formatSi(value: number, unit: string, digits = 6): string {
  const rounded = Number(value.toPrecision(digits));
  const thousands = rounded === 0 ? 0 : Math.floor(Math.log10(Math.abs(rounded)) / 3);
  const step = Math.max(-3, Math.min(3, thousands));
  return `${Number((rounded / 1000 ** step).toPrecision(digits))} ${PREFIXES[step + 3]}${unit}`;
}
