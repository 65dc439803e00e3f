// `npm run bench:pictures`: draws the pictures of docs/how-fmcw-works.md. The beats and spectra are the mock's own.
import { writeFileSync } from 'node:fs';
import { sceneOf } from '../mocks/index.js';
import { Simulator } from '../mocks/scene/simulator.js';
import { SpectrumAnalyser } from '../src/dsp/spectrum.js';
import { mean } from '../src/dsp/statistics.js';
import { Window } from '../src/dsp/window.js';
import { fromCodes } from '../src/model/signal.js';
import { toDb } from '../src/model/units.js';
import type { Extent } from '../src/sinks/picture/waterfall.js';
import { element, Panel, page, text } from '../src/sinks/plot/svg.js';

type Curve = readonly (readonly [x: number, y: number])[];

const [BLUE, ORANGE] = ['#0072b2', '#d55e00'];
const [RANGE_M, VELOCITY_MPS] = [6, 2];
/** The real delay is 40 ns, which no drawing could show. */
const DRAWN_DELAY_MS = 1.2;

function figure(
  name: string,
  [title, subtitle]: readonly [string, string],
  [acrossTitle, across]: readonly [string, Extent],
  [upTitle, up]: readonly [string, Extent],
  draw: (panel: Panel) => string[],
): void {
  const panel = new Panel({ x: 80, y: 66, width: 650, height: 190 }, across, up);
  const axes = [panel.frame, panel.bottomAxis(acrossTitle), panel.sideAxis('left', upTitle)];
  const svg = page([760, 310], title, subtitle, panel.grid, ...draw(panel), ...axes);
  writeFileSync(new URL(`../docs/${name}.svg`, import.meta.url), svg);
}

function line(panel: Panel, curve: Curve, stroke: string, width = 2): string {
  const d = `M${curve.map(([x, y]) => `${panel.xOf(x).toFixed(1)} ${panel.yOf(y).toFixed(1)}`).join('L')}`;
  return element('path', { d, stroke, fill: 'none', 'stroke-width': width });
}

const label = (panel: Panel, x: number, y: number, words: string, fill: string): string =>
  text(panel.xOf(x), panel.yOf(y), words, { fill, 'font-weight': 'bold' });

/** The samples of the up ramp and of the down ramp, with the apex at time zero and no offset. */
function rampsOf(velocityMps: number): Float64Array[] {
  const radar = { channels: 'real', sample_rate: '64kHz', leakage: '-150dB' } as const;
  const scene = sceneOf({ radar, target: [{ range: RANGE_M - 0.008 * velocityMps, velocity: velocityMps }] });
  const { waveform, frontEnd } = scene;
  const simulator = new Simulator(scene);
  const length = Math.round(waveform.rampS * waveform.sampleRateHz);
  return [true, false].map((rising, ramp) => {
    const codes = Array.from({ length }, (_, n) => {
      const along = (n + 0.5) / length;
      return simulator.sample({
        timeS: (ramp + along) * waveform.rampS,
        waveform,
        height: rising ? along : 1 - along,
        rising,
      })[0];
    });
    const samples = fromCodes(codes, frontEnd.adcBits);
    const offset = mean(samples);
    return samples.map((value) => value - offset);
  });
}

/** Out to 3 kHz, in bins of 125 Hz. */
function spectrumOf(i: Float64Array): Curve {
  const spectrum = new SpectrumAnalyser(Window.hann(i.length), false, 8).analyse({ i });
  return Array.from({ length: 193 }, (_, k) => [(125 * k) / 8, Math.max(-80, toDb(spectrum.at(k / 8)))]);
}

const sentMhz = (timeMs: number): number => 30 * (8 - Math.abs(((timeMs + 16) % 16) - 8));
const timesMs = Array.from({ length: 161 }, (_, k) => k / 10);
figure(
  'fmcw-ramp',
  [
    'The echo is a late copy of the sweep',
    'The delay is drawn 30,000 times too long. The gap in frequency is the beat.',
  ],
  ['time, ms', [0, 16]],
  ['MHz above 24.005 GHz', [0, 260]],
  (panel) => [
    line(
      panel,
      timesMs.map((ms) => [ms, sentMhz(ms)]),
      BLUE,
    ),
    line(
      panel,
      timesMs.map((ms) => [ms, sentMhz(ms - DRAWN_DELAY_MS)]),
      ORANGE,
    ),
    line(
      panel,
      [0, DRAWN_DELAY_MS].map((lateMs) => [5, sentMhz(5 - lateMs)]),
      'black',
      3,
    ),
    label(panel, 4.1, 160, 'beat', 'black'),
    label(panel, 2.6, 120, 'sent', BLUE),
    label(panel, 4.4, 70, 'received', ORANGE),
    label(panel, 0.3, 232, 'up ramp', '#555'),
    label(panel, 13.8, 232, 'down ramp', '#555'),
  ],
);

const still = rampsOf(0);
figure(
  'fmcw-beat',
  [
    `The beat of a still reflector at ${RANGE_M} m`,
    'There are 9.6 cycles in each ramp. The wave turns back on itself at the apex.',
  ],
  ['time, ms', [0, 16]],
  ['share of full scale', [-0.1, 0.1]],
  (panel) =>
    still.map((samples, ramp) =>
      line(
        panel,
        Array.from(samples, (value, n) => [8 * ramp + n / 64, value]),
        ramp ? ORANGE : BLUE,
        1.2,
      ),
    ),
);

const [up, down] = rampsOf(VELOCITY_MPS).map(spectrumOf);
figure(
  'fmcw-spectra',
  [
    `The same reflector, moving away at ${VELOCITY_MPS} m/s`,
    'The Doppler shift parts the two peaks. Their middle gives the range, and their gap the velocity.',
  ],
  ['beat frequency, Hz', [0, 3000]],
  ['dB of full scale', [-80, -10]],
  (panel) => [
    line(panel, spectrumOf(still[0]), '#aaa', 1),
    line(panel, up, BLUE),
    line(panel, down, ORANGE),
    label(panel, 1450, -19, 'up ramp', BLUE),
    label(panel, 680, -19, 'down ramp', ORANGE),
    label(panel, 1140, -19, 'still', '#888'),
  ],
);
