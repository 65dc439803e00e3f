import { dirname, resolve } from 'node:path';
import { z } from 'zod';
import {
  CHANNEL_ROLES,
  MODES,
  REGIONS,
  type SearchOptions,
  type SourceOptions,
  SYNC_LEVELS,
  TARGET_KINDS,
} from './options.js';
import { RAW_NAMES } from '../model/sample-type.js';
import { type DacTuning, PLL_CHIPS, type PllTuning } from '../model/tuning.js';
import { oneOf, table } from './keys.js';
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

const roles = z.preprocess(
  (value) => (typeof value === 'string' ? value.split(/[,;\t]/) : value),
  z.array(oneOf(CHANNEL_ROLES)),
);

/** The keys are the flags' names. docs/profiles.md describes the rest. */
const schema = table({
  version: version(1),
  description: z.string().default(''),
  device: z.string().toLowerCase().optional(),
  baud: z.int().positive().optional(),
  mode: oneOf(MODES).optional(),
  carrier: quantity('frequency', positive).optional(),
  bandwidth: quantity('frequency', positive).optional(),
  ramp: quantity('time', positive).optional(),
  sample_rate: quantity('sample rate', positive).optional(),
  prf: quantity('frequency', positive).optional(),
  pulse_width: quantity('time', positive).optional(),
  scan_rate: quantity('rate of turn', anyValue).optional(),
  angle: quantity('angle', anyValue).optional(),
  channels: roles.optional(),
  up_when: oneOf(SYNC_LEVELS).optional(),
  swap_iq: z.boolean().optional(),
  raw: oneOf(RAW_NAMES).optional(),
  dechirp: z.boolean().optional(),
  tone: quantity('frequency', anyValue).optional(),
  gain: quantity('gain', positive).optional(),
  ramp_generator: z.string().optional(),
  region: oneOf(REGIONS).optional(),
  calibration: z.string().optional(),
  targets: oneOf(TARGET_KINDS).optional(),
  min_range: quantity('length', notNegative).optional(),
  max_range: quantity('length', positive).optional(),
  max_speed: quantity('speed', positive).optional(),
  false_alarm_rate: positive.optional(),
  dac: dac.optional(),
  pll: pll.optional(),
}).refine((keys) => !(keys.dac && keys.pll), 'a front end has a [dac] or a [pll], not both');

const PROFILES = new TomlKind('profile', 'hw/profiles', schema);

export function describeProfiles(): [name: string, description: string][] {
  return PROFILES.supplied().map((name) => [name, PROFILES.load(name).description]);
}

export function loadProfile(nameOrPath: string): SourceOptions & SearchOptions & { calibration?: string } {
  const keys = PROFILES.load(nameOrPath);
  return {
    device: keys.device,
    baudRate: keys.baud,
    mode: keys.mode,
    carrierHz: keys.carrier ?? keys.dac?.centreHz,
    bandwidthHz: keys.bandwidth ?? (keys.dac && Math.abs(keys.dac.spanHz)),
    rampS: keys.ramp,
    sampleRateHz: keys.sample_rate,
    prfHz: keys.prf,
    pulseWidthS: keys.pulse_width,
    scanRadPerS: keys.scan_rate,
    angleRad: keys.angle,
    channels: keys.channels,
    upWhen: keys.up_when,
    swapIq: keys.swap_iq,
    raw: keys.raw,
    dechirp: keys.dechirp,
    toneHz: keys.tone,
    receiverGain: keys.gain,
    rampGenerator: keys.ramp_generator,
    region: keys.region,
    tuning: keys.dac ?? keys.pll,
    calibration: keys.calibration && resolve(dirname(nameOrPath), keys.calibration),
    targets: keys.targets,
    minRangeM: keys.min_range,
    maxRangeM: keys.max_range,
    maxSpeedMps: keys.max_speed,
    falseAlarmRate: keys.false_alarm_rate,
  };
}
