import { z } from 'zod';
import { messageOf } from '../../src/model/errors.js';
import { type DimensionName, parseQuantity } from '../../src/model/units.js';
import type { Scene, SceneTarget } from './scene.js';

const SCENE_VERSION = 1;
const MAX_TARGETS = 64;

const anyValue = z.number();
const positive = z.number().positive('must be more than zero');
const notNegative = z.number().nonnegative('must not be negative');

/** Text with a unit, or a bare number in SI. A gain must say dB, since a bare 10 could be meant either way. */
function quantity(dimension: DimensionName, limits: z.ZodNumber): z.ZodType<number> {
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

/** A table that names its keys when it meets one that it does not know. */
function table<Shape extends z.ZodRawShape>(shape: Shape): z.ZodObject<Shape, z.core.$strict> {
  return z.strictObject(shape, {
    error: (issue) =>
      issue.code === 'unrecognized_keys'
        ? `unknown key "${issue.keys[0]}"; use ${Object.keys(shape).join(', ')}`
        : undefined,
  });
}

const radar = table({
  carrier: quantity('frequency', positive).prefault('24.125GHz'),
  bandwidth: quantity('frequency', positive).prefault('240MHz'),
  ramp: quantity('time', positive).prefault('8ms'),
  sample_rate: quantity('sample rate', positive).prefault('16kHz'),
  channels: z.enum(['iq', 'real'], 'must be "iq" or "real"').default('iq'),
  power: quantity('power', positive).prefault('5dBm'),
  antenna_gain: quantity('gain', positive).prefault('10dBi'),
  noise_figure: quantity('gain', positive).prefault('30dB'),
  receiver_gain: quantity('gain', positive).prefault('66dB'),
  leakage: quantity('gain', positive).prefault('-75dB'),
  adc_bits: z.int().min(4).max(16).default(12),
  adc_range: quantity('voltage', positive).prefault('3.3V'),
  offset: quantity('voltage', anyValue).prefault('20mV'),
  hum: quantity('voltage', notNegative).default(0),
  mains: quantity('frequency', positive).prefault('50Hz'),
  q_gain: quantity('gain', positive).default(1),
  q_skew: quantity('angle', anyValue).default(0),
  bend: z.number().min(-0.9).max(0.9).default(0),
});

const target = table({
  name: z.string().default('target'),
  range: quantity('length', positive),
  velocity: quantity('speed', anyValue).default(0),
  rcs: quantity('cross section', positive).default(1),
  swing: quantity('length', anyValue).default(0),
  period: quantity('time', positive).optional(),
  from: quantity('time', notNegative).default(0),
  until: quantity('time', positive).default(Infinity),
  repeat: quantity('time', positive).default(Infinity),
  spread: quantity('length', notNegative).default(0),
  flutter: quantity('speed', notNegative).default(0.1),
})
  .refine(({ swing, period }) => swing === 0 || period !== undefined, 'a swing needs a period')
  .refine(({ from, until, repeat }) => from < Math.min(until, repeat), '"from" must come before "until" and "repeat"')
  .transform(
    (keys): SceneTarget => ({
      name: keys.name,
      rangeM: keys.range,
      velocityMps: keys.velocity,
      rcsM2: keys.rcs,
      swingM: keys.swing,
      periodS: keys.period ?? Infinity,
      fromS: keys.from,
      untilS: keys.until,
      repeatS: keys.repeat,
      spreadM: keys.spread,
      flutterMps: keys.flutter,
    }),
  );

export const sceneSchema: z.ZodType<Scene> = table({
  version: z.literal(SCENE_VERSION, `this beatnote reads version ${SCENE_VERSION}; update it`).optional(),
  description: z.string().default(''),
  seed: z.int().default(1),
  radar: radar.prefault({}),
  target: z.array(target, 'write each as [[target]], in double brackets').max(MAX_TARGETS).default([]),
}).transform(({ description, seed, radar, target }) => ({
  description,
  seed,
  waveform: {
    carrierHz: radar.carrier,
    bandwidthHz: radar.bandwidth,
    rampS: radar.ramp,
    sampleRateHz: radar.sample_rate,
  },
  frontEnd: {
    iq: radar.channels === 'iq',
    transmitW: radar.power,
    antennaGain: radar.antenna_gain,
    noiseFactor: radar.noise_figure,
    receiverGain: radar.receiver_gain,
    leakageGain: radar.leakage,
    adcBits: radar.adc_bits,
    adcRangeV: radar.adc_range,
    offsetV: radar.offset,
    humV: radar.hum,
    mainsHz: radar.mains,
    qGain: radar.q_gain,
    qSkewRad: radar.q_skew,
    bend: radar.bend,
  },
  targets: target,
}));
