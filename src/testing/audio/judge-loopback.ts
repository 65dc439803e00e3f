import { resample } from '../../dsp/resample.js';
import { SpectrumAnalyser } from '../../dsp/spectrum.js';
import { median, variance } from '../../dsp/statistics.js';
import { Window } from '../../dsp/window.js';
import { isClipped } from '../../model/signal.js';
import { count } from '../../model/text.js';
import { toDb } from '../../model/units.js';
import type { Check } from '../check.js';
import { type Response, responseOf } from './response.js';
import { PERIOD, PILOT, QUIET_DB, STRETCH_PERIODS, TONES } from './test-signal.js';

/** A lead that passes less than this is not plugged in. */
const LEAST_GAIN = 1e-3;
/** The channel that is not wired to an output holds under this share of it. */
const MOST_CROSSTALK = 0.25;
/** Gains within the first figure in dB are alike. A skew under the second in samples, and a corner under the third in Hz, do no harm. */
const [SAME_DB, MOST_SKEW, HIGHEST_CORNER_HZ] = [1.5, 0.1, 40];
/** Two crystals agree within this share. A delay that moves by more than the second figure in one period has slipped. */
const [RATE_SHARE, SLIP_SAMPLES] = [0.001, 0.9];
/** An automatic gain is given so many periods to settle in each stretch. */
const SETTLING_PERIODS = 14;

const verdict = (name: string, holds: boolean, found: string, meaning: string): Check => ({
  name,
  status: holds ? 'pass' : 'fail',
  detail: holds ? found : `${found}. ${meaning}`,
});
const wrapped = (delay: number): number => delay - PERIOD * Math.round(delay / PERIOD);
const dbOf = (gain: number): number => 2 * toDb(gain);

/** Says what a sound card did to the test signal, from a recording that begins before it. `playedHz` is the rate that it was played at. */
export function judgeLoopback(recorded: readonly Float64Array[], recordedHz: number, playedHz: number): Check[] {
  const powerAt = (from: number): number =>
    Math.max(...recorded.map((samples) => variance(samples.subarray(from, from + PERIOD))));
  const powers = Array.from({ length: Math.floor(recorded[0].length / PERIOD) }, (_, k) => powerAt(k * PERIOD));
  const usual = powers.toSorted((a, b) => b - a)[STRETCH_PERIODS >> 1];
  const onset = PERIOD * (1 + powers.findIndex((power) => power > usual / 4));
  const nothing = verdict(
    'signal',
    false,
    'the test signal did not come back',
    'Join the output to the line input with a stereo lead, and turn both up',
  );
  const pilot = pilotIn(recorded, onset);
  if (!pilot) return [nothing];
  const step = PILOT.bin / PERIOD / pilot;
  const periodsOf = (samples: Float64Array): Float64Array[] =>
    Array.from(
      { length: Math.min(2 * STRETCH_PERIODS - 3, Math.floor((samples.length - onset) / step / PERIOD)) },
      (_, k) => resample(samples, onset + k * PERIOD * step, step, PERIOD),
    );
  const periods = recorded.map(periodsOf);
  const loud = periods.map((own) => own.slice(0, STRETCH_PERIODS - 3));
  const gainOf = (responses: readonly Response[]): number => median(responses.map(({ gain }) => gain));
  // For each input, and each output.
  const responses = loud.map((own) => TONES.map((tones) => own.map((period) => responseOf(period, tones))));
  const gains = responses.map((own) => own.map(gainOf));
  if (!(Math.max(...gains.flat()) > LEAST_GAIN) || periods[0].length < STRETCH_PERIODS + SETTLING_PERIODS + 2)
    return [nothing];

  const outputs = gains.map(([left, right]) => Number(right > left));
  const isStereo =
    outputs[0] !== outputs[1] && gains.every((own) => Math.min(...own) < MOST_CROSSTALK * Math.max(...own));
  const wired = responses.map((own, input) => own[outputs[input]]);
  const levelsDb = wired.map((own) => dbOf(gainOf(own.slice(SETTLING_PERIODS))));
  const best = Number(levelsDb[1] > levelsDb[0]);
  const quiet = periods[best]
    .slice(STRETCH_PERIODS + SETTLING_PERIODS)
    .map((period) => responseOf(period, TONES[outputs[best]]));
  const riseDb = dbOf(gainOf(quiet)) + QUIET_DB - levelsDb[best];
  const inverted = wired.map((own) => own.filter(({ isInverted }) => isInverted).length > own.length / 2);
  const skew = median(wired[0].map(({ delay }, k) => wrapped(wired[1][k].delay - delay)));
  const cornerHz = cornerOf(wired[best], playedHz);
  const slips = wired[best]
    .slice(1)
    .filter(({ delay }, k) => Math.abs(wrapped(delay - wired[best][k].delay)) > SLIP_SAMPLES).length;
  const trueHz = playedHz * step;
  const clips = isClipped({ i: recorded[0], q: recorded[1] });
  const ofBoth = (check: Check): Check =>
    isStereo ? check : { name: check.name, status: 'skip', detail: 'it needs two channels' };
  return [
    isStereo
      ? verdict(
          'order',
          outputs[0] === 0,
          outputs[0] === 0 ? 'left is left, and right is right' : 'left and right are exchanged',
          'I and Q would be too, so add --swap-iq',
        )
      : verdict(
          'order',
          false,
          'the two inputs are mixed, or one is dead',
          'There is no room for a sync or for Q, so use a stereo line input and lead',
        ),
    verdict(
      'polarity',
      !inverted.some(Boolean),
      `${['neither', 'one', 'each'][inverted.filter(Boolean).length]} channel is inverted`,
      inverted.every(Boolean)
        ? 'A sync would be too, so add --up-when low'
        : 'With I and Q add --swap-iq, and with a sync on that channel add --up-when low',
    ),
    ofBoth(
      verdict(
        'skew',
        Math.abs(skew) < MOST_SKEW,
        `right is ${skew.toFixed(2)} samples behind left`,
        'With I and Q, that puts an image beside each far echo, so use one channel and a sync',
      ),
    ),
    verdict(
      'gain',
      !clips && (!isStereo || Math.abs(levelsDb[0] - levelsDb[1]) < SAME_DB),
      `${levelsDb.map((db) => `${db.toFixed(1)} dB`).join(' left and ')} right${clips ? ', and it clips' : ''}`,
      clips
        ? 'Turn the input down, and try again'
        : 'beatnote corrects some imbalance of I and Q, but set the balance to the middle',
    ),
    verdict(
      'automatic-gain',
      Math.abs(riseDb) < SAME_DB,
      `the gain is ${riseDb.toFixed(1)} dB higher for a quiet signal`,
      'That spoils levels and backgrounds, so turn off automatic gain and noise suppression',
    ),
    verdict(
      'high-pass',
      cornerHz < HIGHEST_CORNER_HZ,
      `the corner is at about ${cornerHz.toFixed(0)} Hz`,
      `It bends the sync, and weakens what is slower than ${(0.0062 * cornerHz).toFixed(1)} m/s at 24 GHz, so use shorter ramps, or a line input`,
    ),
    verdict(
      'rate',
      Math.abs(trueHz / recordedHz - 1) < RATE_SHARE,
      `by the output's clock, the input takes ${trueHz.toFixed(0)} samples a second, and says ${recordedHz}`,
      'That scales velocities, so give its true --sample-rate',
    ),
    verdict(
      'lost-samples',
      slips === 0,
      `the signal slipped in ${slips} of ${count(wired[best].length - 1, 'period')} of 85 ms`,
      'Each slip costs a sweep, so close other programs, and turn off audio effects',
    ),
  ];
}

/** In cycles a sample. The median of several stretches is proof against a slip. */
function pilotIn(recorded: readonly Float64Array[], onset: number): number | undefined {
  const length = 2 * PERIOD;
  const [samples] = recorded
    .map((one) => one.subarray(onset, onset + 10 * length))
    .sort((a, b) => variance(b) - variance(a));
  if (samples.length < 10 * length) return undefined;
  const analyser = new SpectrumAnalyser(Window.hann(length), false, 8);
  const isNear = (bin: number): boolean => Math.abs(Math.log(bin / 2 / PILOT.bin)) < Math.log(2.5);
  const bins = Array.from(
    { length: 10 },
    (_, k) =>
      analyser
        .analyse({ i: samples.subarray(k * length, (k + 1) * length) })
        .peaks(isNear)
        .sort((a, b) => b.power - a.power)[0]?.bin,
  );
  const bin = median(bins.filter(Boolean));
  return bins.filter((one) => Math.abs(one - bin) < 1).length > bins.length / 2 ? bin / length : undefined;
}

/** Of one RC stage, whose gain is 1 / √(1 + (corner / f)²). It is read where that has fallen, and yet is clear of the noise. */
function cornerOf(responses: readonly Response[], rateHz: number): number {
  const corners = responses[0].gains.slice(0, 3).map(([bin], k) => {
    const share = Math.min(1, median(responses.map(({ gains, gain }) => gains[k][1] / gain)));
    return ((bin * rateHz) / PERIOD) * Math.sqrt(1 / share ** 2 - 1);
  });
  return median(corners);
}
