import { Option } from 'commander';
import { usageError } from '../../model/errors.js';
import { DEGREE_RAD, toDb } from '../../model/units.js';
import { apertureGain, beamwidthRad } from '../../physics/antenna.js';
import { beaconReceivedW, noiseW, receivedW } from '../../physics/link-budget.js';
import { parsed, positiveNumber, quantityIn } from '../parsers.js';
import { carrier, either, type Figure, size, type Topic } from './answer.js';

const level = (flags: string, help: string): Option => quantityIn('dB', flags, help, 'gain');

export const link: Topic = {
  description: 'received power, SNR and greatest range: monostatic, bistatic or from a beacon',
  example: '--carrier 24GHz --power 13dBm --gain 12dBi --rcs 1m2 --range 30m --min-power -110dBm',
  options: (): Option[] => [
    carrier(),
    size('--power <power>', 'transmitted, such as 13dBm', 'power'),
    level('--gain <gain>', 'of the transmitting antenna'),
    level('--rx-gain <gain>', 'of the receiving antenna (default: the same)'),
    size('--rcs <area>', 'such as 1m2 or -10dBsm', 'cross section'),
    size('--range <length>', 'from the transmitter', 'length'),
    size('--rx-range <length>', 'from the target to a receiver that stands apart', 'length'),
    level('--loss <loss>', 'on one way, such as 2dB'),
    new Option('--transponder', "one way only: --power and --gain are the beacon's").conflicts(['rcs', 'rxRange']),
    size('--min-power <power>', 'the least that is detected', 'power').conflicts('snr'),
    level('--noise-figure <level>', 'of the receiver, at 290 K (default 0dB)'),
    size('--noise-bandwidth <frequency>', 'one over the pulse width or the ramp time', 'frequency'),
    level('--snr <level>', 'the least that is detected'),
  ],
  figures(given): Figure[] {
    if (given('loss') < 1) throw usageError('a --loss is positive, such as 2dB');
    const path = {
      carrierHz: given('carrier'),
      antennaGain: given('gain'),
      receiveGain: given('rxGain', given('gain')),
      loss: given('loss', 1),
      rcsM2: given('rcs'),
    };
    const [isBeacon, isBistatic] = [given('transponder') > 0, given('rxRange') > 0];
    const shareAt = (rangeM: number): number => {
      const one = { ...path, transmitW: 1, rangeM, receiveRangeM: given('rxRange', rangeM) };
      return isBeacon ? beaconReceivedW(one) : receivedW(one);
    };
    const heardW = given('power') * shareAt(given('range'));
    const floorW = noiseW(given('noiseBandwidth'), given('noiseFigure', 1));
    const leastW = given('minPower', floorW * given('snr'));
    const reachM = ((given('power') * shareAt(1)) / leastW) ** (isBeacon || isBistatic ? 1 / 2 : 1 / 4);
    return [
      ['received_w', 'received power', heardW],
      ['received_dbm', '', toDb(heardW / 1e-3)],
      ['noise_dbm', 'noise', toDb(floorW / 1e-3)],
      ['snr_db', 'SNR', toDb(heardW / floorW)],
      ['max_range_m', isBistatic ? 'greatest range, with this --rx-range' : 'greatest range', reachM],
      ['max_range_product_m2', 'greatest product of the two ranges', reachM * given('rxRange')],
      ['required_power_w', 'power needed at this range', leastW / shareAt(given('range'))],
    ];
  },
};

export const antenna: Topic = {
  description: 'the gain and the beamwidths of an aperture',
  example: '--carrier 24GHz --width 20cm --height 2cm --efficiency 0.6',
  options: (): Option[] => [
    carrier(),
    size('--width <length>', 'of a rectangle', 'length'),
    size('--height <length>', 'of a rectangle', 'length'),
    size('--diameter <length>', 'of a dish', 'length').conflicts(['width', 'height']),
    size('--area <area>', 'of any shape', 'area').conflicts(['width', 'height', 'diameter']),
    parsed('--efficiency <share>', 'from 0 to 1 (default 1)', positiveNumber),
  ],
  figures(given): Figure[] {
    const [carrierHz, diameterM, efficiency] = [given('carrier'), given('diameter'), given('efficiency', 1)];
    if (efficiency > 1) throw usageError('--efficiency is at most 1; write 0.6 for 60%');
    const areaM2 = either(given('area'), given('width') * given('height'), (Math.PI * diameterM ** 2) / 4);
    const beamDeg = (side: string): number => beamwidthRad(carrierHz, given(side, diameterM)) / DEGREE_RAD;
    return [
      ['gain_dbi', 'gain', toDb(apertureGain(carrierHz, areaM2, efficiency))],
      ['effective_area_m2', 'effective area', efficiency * areaM2],
      ['azimuth_beamwidth_deg', 'beamwidth in azimuth', beamDeg('width')],
      ['elevation_beamwidth_deg', 'beamwidth in elevation', beamDeg('height')],
    ];
  },
};
