import { dirname, resolve } from 'node:path';
import { stringify } from 'smol-toml';
import { z } from 'zod';
import { type DacTuning, PLL_CHIPS, type PllTuning } from '../model/tuning.js';
import { formatSi, toDb } from '../model/units.js';
import { oneOf, table } from './keys.js';
import type { OptionValue } from './option-table.js';
import { OPTION_KEYS, OPTIONS, profileKeyOf } from './option-table.js';
import type { RadarOptions } from './options.js';
import { anyValue, notNegative, positive, quantity, TomlKind, version } from './toml.js';

const code = z.int().min(0).max(65_535);

const dac = table({
  min_code: code,
  max_code: code,
  centre: quantity('frequency', positive),
  span: quantity('frequency', anyValue),
})
  .refine((keys) => keys.min_code < keys.max_code, 'min_code must be under max_code; for a falling slope, negate span')
  .refine(({ span }) => span !== 0, 'span must not be zero')
  .transform(
    (keys): DacTuning => ({
      kind: 'dac',
      minCode: keys.min_code,
      maxCode: keys.max_code,
      centreHz: keys.centre,
      spanHz: keys.span,
    }),
  );

const pll = table({
  chip: oneOf(PLL_CHIPS),
  reference: quantity('frequency', positive),
  divider: z.int().positive(),
  prescaler: oneOf(['4/5', '8/9']),
  doubler: z.boolean().default(false),
  r_counter: z.int().min(1).max(32).default(1),
  halve_reference: z.boolean().default(false),
  pump_code: z.int().min(0).max(15).default(7),
  polarity: oneOf(['positive', 'negative']).default('positive'),
}).transform(
  (keys): PllTuning => ({
    kind: 'pll',
    chip: keys.chip,
    referenceHz: keys.reference,
    divider: keys.divider,
    prescaler: keys.prescaler,
    doubler: keys.doubler,
    rCounter: keys.r_counter,
    halveReference: keys.halve_reference,
    pumpCode: keys.pump_code,
    positive: keys.polarity === 'positive',
  }),
);

/** How a person writes each kind of value in TOML. `checkOptions` judges the bounds later. */
function writtenAs(value: OptionValue): z.ZodType {
  if (value.type === 'number') {
    const sign = value.least > 0 ? positive : value.least === 0 ? notNegative : anyValue;
    return value.dimension ? quantity(value.dimension, sign) : value.whole ? sign.int() : sign;
  }
  if (value.type === 'choice') return oneOf(value.choices);
  if (value.type === 'choices')
    return z.preprocess(
      (text) => (typeof text === 'string' ? text.split(/[,;\t]/) : text),
      z.array(oneOf(value.choices)),
    );
  if (value.type === 'switch') return z.boolean();
  return value.type === 'name' ? z.string().toLowerCase() : z.string();
}

/** Each option that a profile can hold, with its key there. */
const SAVED = OPTION_KEYS.flatMap((option) => {
  const key = profileKeyOf(option);
  return key ? { option, key } : [];
});

/** docs/profiles.md describes the format. */
const schema = table({
  version: version(1),
  description: z.string().default(''),
  ...Object.fromEntries(SAVED.map(({ option, key }) => [key, writtenAs(OPTIONS[option].value).optional()])),
  dac: dac.optional(),
  pll: pll.optional(),
}).refine((keys) => !(keys.dac && keys.pll), 'a front end has a [dac] or a [pll], not both');

const PROFILES = new TomlKind('profile', 'hw/profiles', schema);

export function describeProfiles(): [name: string, description: string][] {
  return PROFILES.supplied().map((name) => [name, PROFILES.load(name).description]);
}

export function loadProfile(nameOrPath: string): RadarOptions {
  const keys = PROFILES.load(nameOrPath);
  const saved: RadarOptions = Object.fromEntries(SAVED.map(({ option, key }) => [option, Reflect.get(keys, key)]));
  return {
    ...saved,
    carrierHz: saved.carrierHz ?? keys.dac?.centreHz,
    bandwidthHz: saved.bandwidthHz ?? (keys.dac && Math.abs(keys.dac.spanHz)),
    tuning: keys.dac ?? keys.pll,
    calibration: saved.calibration && resolve(dirname(nameOrPath), saved.calibration),
  };
}

/** The text of a profile that holds these options. */
export function profileText({ tuning, calibration, ...rest }: RadarOptions, description: string): string {
  const options: RadarOptions = { ...rest, calibration: calibration ? resolve(calibration) : undefined };
  const keys = SAVED.flatMap(({ option, key }) =>
    options[option] === undefined ? [] : [[key, written(options[option], OPTIONS[option].value)]],
  );
  return `${stringify({ version: 1, description, ...Object.fromEntries(keys), ...(tuning && tableOf(tuning)) }).trimEnd()}\n`;
}

/** A number gets its unit, with a prefix only where that is one that can be read back. */
function written(given: unknown, value: OptionValue): unknown {
  if (value.type !== 'number' || !value.dimension) return given;
  const [amount, { dimension, unit = '' }] = [given as number, value];
  if (dimension === 'gain') return `${Number(toDb(amount).toPrecision(9))} dB`;
  const hasPrefix = dimension === 'time' || (dimension === 'frequency' && amount >= 1 && amount < 1e12);
  return hasPrefix ? formatSi(amount, unit, 12) : `${amount} ${unit}`;
}

function tableOf(tuning: DacTuning | PllTuning): object {
  const hertz = (hz: number): string => formatSi(hz, 'Hz', 12);
  if (tuning.kind === 'dac') {
    const { minCode, maxCode, centreHz, spanHz } = tuning;
    return { dac: { min_code: minCode, max_code: maxCode, centre: hertz(centreHz), span: hertz(spanHz) } };
  }
  const { chip, referenceHz, divider, prescaler, doubler, rCounter, halveReference, pumpCode, positive } = tuning;
  const counters = { r_counter: rCounter, halve_reference: halveReference, pump_code: pumpCode };
  const polarity = positive ? 'positive' : 'negative';
  return { pll: { chip, reference: hertz(referenceHz), divider, prescaler, doubler, ...counters, polarity } };
}
