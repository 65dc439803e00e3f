import { z } from 'zod';
import { anyValue, notNegative, positive, quantity, table, version } from '../../src/sources/files/toml.js';
import type { Scene, SceneTarget } from './scene.js';

const MAX_TARGETS = 64;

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
  azimuth: quantity('angle', anyValue).default(0),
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
      azimuthRad: keys.azimuth,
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
  version: version(1),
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
