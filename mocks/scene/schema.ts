import { z } from 'zod';
import { oneOf, table } from '../../src/config/keys.js';
import { anyValue, notNegative, positive, quantity, version } from '../../src/config/toml.js';
import { plateRcsM2, sphereRcsM2 } from '../../src/physics/cross-section.js';
import type { Scene, SceneTarget } from './scene.js';

const MAX_TARGETS = 64;
const MAX_ANTENNAS = 16;
const MAX_PULSED_RATE_HZ = 100e6;
/** It bounds the size of the clutter's tables. */
const MAX_CLUTTER_M = 1000;

const share = quantity('gain', positive.max(1, 'must be 0dB or less'));

const radar = table({
  carrier: quantity('frequency', positive).prefault('24.125GHz'),
  bandwidth: quantity('frequency', positive).prefault('240MHz'),
  ramp: quantity('time', positive).prefault('8ms'),
  sample_rate: quantity('sample rate', positive).prefault('16kHz'),
  channels: oneOf(['iq', 'real']).default('iq'),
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
  bandwidth_error: z.number().min(-0.9).max(2).optional(),
  range_offset: quantity('length', notNegative).optional(),
  if_high_pass: quantity('frequency', positive).optional(),
  if_low_pass: quantity('frequency', positive).optional(),
  power_slope: quantity('gain', positive).optional(),
  drift: quantity('frequency', anyValue).optional(),
  wander: quantity('frequency', notNegative).optional(),
  baseline: quantity('length', anyValue).default(0),
  antennas: z.int().min(1).max(MAX_ANTENNAS).optional(),
  antenna_spacing: quantity('length', anyValue).prefault('6.2mm'),
  antenna_phases: z.array(quantity('angle', anyValue)).optional(),
  scan_rate: quantity('rate of turn', anyValue).default(0),
  beamwidth: quantity('angle', positive).prefault('10deg'),
  pulse_width: quantity('time', positive).optional(),
  prf: quantity('frequency', positive).optional(),
})
  .refine((keys) => !keys.pulse_width === !keys.prf, 'pulses need both a pulse_width and a prf')
  .refine(
    ({ prf, sample_rate }) => !prf || (sample_rate <= MAX_PULSED_RATE_HZ && sample_rate >= 16 * prf),
    'pulses need a sample_rate from 16 times the prf to 100 MS/s',
  )
  .refine(
    (keys) => !keys.prf || !(keys.if_high_pass || keys.if_low_pass || keys.power_slope || keys.drift || keys.wander),
    'if_high_pass, if_low_pass, power_slope, drift and wander are not simulated with pulses; leave them out',
  );

const clutter = table({
  reflectivity: quantity('gain', positive),
  from: quantity('length', positive).prefault('1m'),
  to: quantity('length', positive.max(MAX_CLUTTER_M, `must be at most ${MAX_CLUTTER_M} m`)).prefault('50m'),
  disturbed: share.prefault('-10dB'),
  multipath: share.prefault('-15dB'),
}).refine(({ from, to }) => from < to, '"from" must be nearer than "to"');

const target = table({
  name: z.string().default('target'),
  range: quantity('length', anyValue).optional(),
  path: z
    .array(
      z.tuple([quantity('time', notNegative), quantity('length', positive)], 'write each point as ["1s", "2m"]'),
      'write it as [["0s", "2m"], ["1s", "3m"]]',
    )
    .min(1, 'needs a point')
    .refine(
      (points) => points.every(([timeS], k) => k === 0 || timeS >= points[k - 1][0]),
      'its times must not go back',
    )
    .optional(),
  over_clutter: quantity('gain', positive).optional(),
  offset: quantity('length', positive).optional(),
  crossing: quantity('length', positive).optional(),
  wheels: z.int().min(0).max(12).default(0),
  stride: quantity('length', positive).optional(),
  velocity: quantity('speed', anyValue).default(0),
  azimuth: quantity('angle', anyValue).default(0),
  rcs: quantity('cross section', positive).optional(),
  sphere: quantity('length', positive).optional(),
  plate: quantity('area', positive).optional(),
  beacon: quantity('power', positive).optional(),
  swing: quantity('length', anyValue).default(0),
  period: quantity('time', positive).optional(),
  from: quantity('time', notNegative).default(0),
  until: quantity('time', positive).default(Infinity),
  repeat: quantity('time', positive).default(Infinity),
  spread: quantity('length', notNegative).default(0),
  flutter: quantity('speed', notNegative).default(0.1),
  bounce: share.optional(),
  shadow: quantity('gain', positive.min(1, 'is a loss, so it must be 0dB or more')).optional(),
})
  .refine(({ range, path }) => (range === undefined) !== (path === undefined), {
    message: 'is missing; give a range or a path, and not both',
    path: ['range'],
  })
  .refine(({ offset, crossing }) => !(offset && crossing), 'give an offset or a crossing, and not both')
  .refine(({ path, velocity }) => !(path && velocity), 'a path sets the velocity; leave that out')
  .refine(({ range = 1, offset, crossing }) => range > 0 || (offset ?? crossing) !== undefined, {
    message: 'must be above zero, unless the target passes at an offset',
    path: ['range'],
  })
  .refine(({ stride, wheels }) => !(stride && wheels), 'give a stride or wheels, and not both')
  .refine(({ swing, period }) => swing === 0 || period !== undefined, 'a swing needs a period')
  .refine(({ from, until, repeat }) => from < Math.min(until, repeat), '"from" must come before "until" and "repeat"')
  .refine(
    ({ rcs, sphere, plate, beacon }) => [rcs, sphere, plate, beacon].filter(Boolean).length <= 1,
    'give only one of rcs, sphere, plate and beacon',
  );

function targetOf(keys: z.infer<typeof target>, carrierHz: number): SceneTarget {
  const { rcs = 1, sphere, plate } = keys;
  return {
    name: keys.name,
    rangeM: keys.range ?? keys.path?.[0][1] ?? 0,
    path: keys.path,
    overClutter: keys.over_clutter,
    velocityMps: keys.velocity,
    azimuthRad: keys.azimuth,
    rcsM2: sphere ? sphereRcsM2(carrierHz, sphere) : plate ? plateRcsM2(carrierHz, plate) : rcs,
    beaconW: keys.beacon,
    swingM: keys.swing,
    periodS: keys.period ?? Infinity,
    fromS: keys.from,
    untilS: keys.until,
    repeatS: keys.repeat,
    spreadM: keys.spread,
    flutterMps: keys.flutter,
    offsetM: keys.offset ?? keys.crossing,
    crosses: keys.crossing !== undefined,
    wheels: keys.wheels,
    strideM: keys.stride,
    bounceShare: keys.bounce,
    shadowLoss: keys.shadow,
  };
}

export const sceneSchema: z.ZodType<Scene> = table({
  version: version(1),
  description: z.string().default(''),
  seed: z.int().default(1),
  radar: radar.prefault({}),
  clutter: clutter.optional(),
  target: z
    .array(target, 'write each as [[target]], in double brackets')
    .max(MAX_TARGETS, `a scene has at most ${MAX_TARGETS}`)
    .default([]),
})
  .refine(({ radar, clutter }) => !(radar.prf && clutter), {
    message: 'is not simulated with pulses; leave it out',
    path: ['clutter'],
  })
  .transform(({ description, seed, radar, clutter, target }) => ({
    description,
    seed,
    waveform: {
      carrierHz: radar.carrier,
      bandwidthHz: radar.bandwidth,
      rampS: radar.ramp,
      sampleRateHz: radar.sample_rate,
    },
    pulses: radar.pulse_width && radar.prf ? { widthS: radar.pulse_width, prfHz: radar.prf } : undefined,
    frontEnd: {
      iq: radar.channels === 'iq',
      antennas: radar.antennas,
      antennaSpacingM: radar.antenna_spacing,
      antennaPhasesRad: radar.antenna_phases,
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
      bandwidthError: radar.bandwidth_error,
      rangeOffsetM: radar.range_offset,
      ifHighPassHz: radar.if_high_pass,
      ifLowPassHz: radar.if_low_pass,
      powerSlope: radar.power_slope,
      driftHzPerS: radar.drift,
      wanderHz: radar.wander,
      baselineM: radar.baseline,
      scan: radar.scan_rate ? { radPerS: radar.scan_rate, beamwidthRad: radar.beamwidth } : undefined,
    },
    targets: target.map((keys) => targetOf(keys, radar.carrier)),
    clutter: clutter && {
      reflectivity: clutter.reflectivity,
      fromM: clutter.from,
      toM: clutter.to,
      disturbedShare: clutter.disturbed,
      multipathShare: clutter.multipath,
    },
  }));
