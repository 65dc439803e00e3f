import { expect, it } from 'vitest';
import { sphereRcsM2, wavelengthM } from '../../src/physics/index.js';
import { beatnote } from '../support/cli.js';

const calc = (line: string) => beatnote('calc', ...line.split(' '));

// Published examples of MathWorks, Mahafza, EMAG and the ESA STEP forum, with the true c and k. Doppler is two-way.
it.each([
  [
    'link --carrier 10GHz --power 1MW --gain 20dB --rcs 1 --noise-bandwidth 100kHz --snr 6dB',
    { max_range_m: 41_056.567 },
  ],
  [
    'link --carrier 1GHz --gain 20dB --rcs 1 --range 50km --noise-bandwidth 1MHz --snr 6dB',
    { required_power_w: 219_962.92 },
  ],
  ['link --carrier 1GHz --power 1MW --gain 20dB --rcs 1 --range 50km --noise-bandwidth 5MHz', { snr_db: 5.586805 }],
  [
    'link --carrier 1.49896229GHz --gain 36.9897dB --rcs 1 --range 12km --noise-bandwidth 2MHz --noise-figure 7.999605dB --loss 1.999234dB --snr 13.85dB',
    { required_power_w: 126.67 },
  ],
  ['fmcw --bandwidth 30MHz --ramp 2ms --f-up 1kHz', { range_m: 9.993082, range_resolution_m: 4.996541 }],
  ['fmcw --bandwidth 300MHz --ramp 1ms --range 18km', { f_up_hz: 36.024922e6, f_down_hz: -36.024922e6 }],
  [
    'fmcw --carrier 999.308193MHz --bandwidth 20MHz --ramp 25us --f-up 7.905MHz --f-down -8.103MHz',
    { range_m: 1499.712, velocity_mps: -14_850 },
  ],
  ['doppler --carrier 24.15GHz --shift 2880Hz', { velocity_mps: -17.875824 }],
  ['doppler --carrier 24.15GHz --velocity -35.76', { doppler_hz: 5761.346 }],
  ['rcs corner --carrier 5.405GHz --edge 2.5m', { rcs_dbsm: 47.257986 }],
  ['rcs sphere --carrier 4.5GHz --radius 0.2m', { rcs_m2: 0.123011, optical_rcs_m2: 0.125664 }],
  // The rest are worked from the formulas.
  ['doppler --carrier 24.15GHz --velocity -35.76 --angle 60deg', { doppler_hz: 2880.673 }],
  [
    'pulse --pulse-width 2us --prf 10kHz --delay 125us',
    { range_m: 18_737.03, apparent_range_m: 3747.406, range_resolution_m: 299.7925, unambiguous_range_m: 14_989.62 },
  ],
  ['rcs plate --carrier 29.9792458GHz --area 100cm2', { rcs_m2: 4 * Math.PI, equivalent_plate_m2: 0.01 }],
  ['rcs table --carrier 29.9792458GHz', { person_equivalent_plate_m2: 0.005 / Math.sqrt(Math.PI) }],
  [
    'antenna --carrier 29.9792458GHz --width 50cm --height 2cm',
    { gain_dbi: 30.9921, azimuth_beamwidth_deg: 1.145916, elevation_beamwidth_deg: 28.64789 },
  ],
  [
    'link --carrier 299.792458MHz --power 1W --gain 0dB --range 1km --loss 10dB --transponder --min-power 1e-12W',
    { received_w: 1e-7 / (4 * Math.PI) ** 2, max_range_m: Math.sqrt(1e11) / (4 * Math.PI) },
  ],
  [
    'link --carrier 299.792458MHz --power 1W --gain 0dB --rcs 1 --range 10m --rx-range 100m --loss 10dB',
    { received_w: 1e-8 / (4 * Math.PI) ** 3 },
  ],
  [
    'fmcw --carrier 24GHz --bandwidth 240MHz --ramp 5ms --sample-rate 48kHz --velocity 2',
    { max_range_m: 74.94811, ambiguous_inside_m: 1 },
  ],
])('calc %s', async (line, expected) => {
  const figures = JSON.parse((await calc(`${line} --json`)).stdout);
  for (const [key, value] of Object.entries(expected)) expect(figures[key] / value, key).toBeCloseTo(1, 4);
});

it.each([
  [1.0281, 3.654954],
  [1.7433, 0.285039],
  [0.05, 9 * 0.05 ** 4],
  [5000, 1],
])('a sphere of %d wavelengths round has %d times its outline', (size, ratio) => {
  const radiusM = (size * wavelengthM(1e9)) / (2 * Math.PI);
  expect(sphereRcsM2(1e9, radiusM) / (Math.PI * radiusM ** 2) / ratio).toBeCloseTo(1, 2.7);
});

it('prints figures with their units, and only those that it can work out', async () => {
  expect((await calc('pulse --pulse-width 2us')).stdout).toMatch(
    /^range resolution +299\.79\d* m\nblind range +299.*\n$/,
  );
});

it.each([
  ['link --carrier 24GHz', /too little is given.*try `beatnote calc link/],
  ['fmcw --bandwidth 240MHz --ramp 5ms --f-up -100Hz --f-down 100Hz', /negative range/],
  ['doppler --carrier 24.125 --shift 1kHz', /check the unit/],
  ['pulse --pulse-width 2ms --prf 10kHz', /outlasts its period/],
])('refuses calc %s', async (line, message) => {
  expect(await calc(line)).toMatchObject({ code: 2, stdout: '', stderr: expect.stringMatching(message) });
});
