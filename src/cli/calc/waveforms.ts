import type { Option } from 'commander';
import { usageError } from '../../model/errors.js';
import { dopplerHz, dopplerVelocityMps, triangleBeats, triangleMotion } from '../../physics/doppler.js';
import { ambiguousInsideM, greatestRangeM, hzPerMetre, rangeResolutionM } from '../../physics/fmcw.js';
import { delayRangeM, unambiguousRangeM, unambiguousSpeedMps } from '../../physics/pulse.js';
import { quantity, quantityIn } from '../parsers.js';
import { carrier, either, type Figure, size, type Topic } from './answer.js';

const velocity = (): Option => quantity('--velocity <speed>', 'positive moving away', 'speed');

export const fmcw: Topic = {
  description: 'beats from range and velocity or the reverse, and the limits of a sweep',
  example: '--carrier 24.125GHz --bandwidth 240MHz --ramp 5ms --range 10m --velocity 1.4m/s --sample-rate 48kHz',
  options: (): Option[] => [
    carrier(),
    size('--bandwidth <frequency>', 'the width of the sweep', 'frequency'),
    size('--ramp <time>', 'one slope', 'time'),
    size('--sample-rate <rate>', 'for the greatest range', 'sample rate'),
    size('--range <length>', 'of a target, which is still without --velocity', 'length'),
    velocity(),
    quantity('--f-up <frequency>', 'the signed beat; alone, of a still target', 'frequency').conflicts([
      'range',
      'velocity',
    ]),
    quantity('--f-down <frequency>', 'negative for a still target', 'frequency').conflicts(['range', 'velocity']),
  ],
  figures(given): Figure[] {
    const triangle = { carrierHz: given('carrier'), bandwidthHz: given('bandwidth'), rampS: given('ramp') };
    const heard = { upHz: given('fUp', -given('fDown')), downHz: given('fDown', -given('fUp')) };
    const solved = triangleMotion(triangle, heard);
    if (solved.rangeM < 0)
      throw usageError('these beats give a negative range; they are signed, and --f-down is the lower');
    const rangeM = given('range', solved.rangeM);
    const velocityMps = given('velocity', given('range') > 0 ? 0 : solved.velocityMps);
    // A still target's beats do not depend on the carrier.
    const beats = triangleBeats(velocityMps === 0 ? { ...triangle, carrierHz: 1 } : triangle, { rangeM, velocityMps });
    const sampleRateHz = given('sampleRate');
    return [
      ['range_m', 'range', rangeM],
      ['velocity_mps', 'velocity', velocityMps],
      ['f_up_hz', 'beat on the up ramp', either(heard.upHz, beats.upHz)],
      ['f_down_hz', 'beat on the down ramp', either(heard.downHz, beats.downHz)],
      ['range_resolution_m', 'range resolution', rangeResolutionM(triangle)],
      ['velocity_resolution_mps', 'velocity resolution', dopplerVelocityMps(triangle.carrierHz, -1 / triangle.rampS)],
      ['beat_per_metre_hz', 'beat for each metre', hzPerMetre(triangle)],
      ['max_range_m', 'greatest range', greatestRangeM({ ...triangle, sampleRateHz })],
      [
        'ambiguous_inside_m',
        'one real channel is ambiguous inside',
        ambiguousInsideM(triangle, velocityMps || Number.NaN),
      ],
      ['ambiguous_at_1_mps_m', 'the range of that for each m/s', ambiguousInsideM(triangle, 1)],
    ];
  },
};

export const doppler: Topic = {
  description: 'the shift from a velocity, or the reverse',
  example: '--carrier 24.125GHz --velocity -50km/h --angle 20deg',
  options: (): Option[] => [
    carrier(),
    velocity(),
    quantity('--shift <frequency>', 'received minus transmitted: positive approaching', 'frequency').conflicts(
      'velocity',
    ),
    quantityIn('deg', '--angle <angle>', 'between the motion and the line of sight', 'angle'),
  ],
  figures(given): Figure[] {
    const [carrierHz, angleRad] = [given('carrier'), given('angle', 0)];
    if (Number.isNaN(carrierHz)) return [];
    if (Math.abs(Math.cos(angleRad)) < 1e-9 && !Number.isNaN(given('shift'))) {
      throw usageError('motion across the beam gives no shift, so none tells its speed; check --angle');
    }
    return [
      ['doppler_hz', 'Doppler shift', given('shift', dopplerHz(carrierHz, given('velocity'), angleRad))],
      ['velocity_mps', 'velocity', given('velocity', dopplerVelocityMps(carrierHz, given('shift'), angleRad))],
    ];
  },
};

export const pulse: Topic = {
  description: 'range from a delay, and the limits of a pulse train',
  example: '--pulse-width 2us --prf 10kHz --delay 25us',
  options: (): Option[] => [
    size('--pulse-width <time>', 'such as 2us', 'time'),
    size('--prf <frequency>', 'how often the pulses repeat', 'frequency'),
    size('--delay <time>', 'there and back', 'time'),
    carrier(),
  ],
  figures(given): Figure[] {
    if (given('pulseWidth') * given('prf') >= 1) throw usageError('the pulse outlasts its period; check their units');
    const [rangeM, foldM] = [delayRangeM(given('delay')), unambiguousRangeM(given('prf'))];
    return [
      ['range_m', 'range', rangeM],
      ['apparent_range_m', 'it folds to', rangeM >= foldM ? rangeM % foldM : Number.NaN],
      ['range_resolution_m', 'range resolution', delayRangeM(given('pulseWidth'))],
      ['blind_range_m', 'blind range', delayRangeM(given('pulseWidth'))],
      ['unambiguous_range_m', 'unambiguous range', foldM],
      ['unambiguous_speed_mps', 'unambiguous speed', unambiguousSpeedMps(given('carrier'), given('prf'))],
    ];
  },
};
