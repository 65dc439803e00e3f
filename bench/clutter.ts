// `npm run bench:clutter RECORDING`: draws docs/clutter.svg, which holds mock:office against a real room.
import { writeFileSync } from 'node:fs';
import type { RadarOptions } from '../src/config/options.js';
import { Geometry } from '../src/detect/fmcw/geometry.js';
import { SpectrumAnalyser } from '../src/dsp/spectrum.js';
import { Window } from '../src/dsp/window.js';
import { SweepMean } from '../src/measure/sweep-mean.js';
import { addScaled, subtract } from '../src/model/signal.js';
import { type FmcwSweep, isFmcw } from '../src/model/sweep.js';
import { toDb } from '../src/model/units.js';
import { Instrument } from '../src/pipeline/instrument.js';
import { type Panel, plot, type Series } from './plot.js';

/** In both rooms someone walks away from the radar during this time. */
const [FROM_S, UNTIL_S] = [2, 4];
const [REACH_M, STEP_M] = [100, 0.25];
const COFFEE_CAN = { carrierHz: 2295.25e6, bandwidthHz: 138.9e6 };

async function panelOf(title: string, source: string, options: RadarOptions): Promise<Panel> {
  const radar = await Instrument.open(source, { ...options, durationS: UNTIL_S, onNotice: (): void => undefined });
  const sweeps: FmcwSweep[] = [];
  for await (const { capture } of radar.processed) if (isFmcw(capture) && capture.timeS > FROM_S) sweeps.push(capture);

  const { length, iq, binM } = new Geometry(sweeps[0]);
  const analyser = new SpectrumAnalyser(Window.hann(length), iq, 4);
  const mean = sweeps.reduce((sum, sweep) => sum.add(sweep), new SweepMean(sweeps[0])).sweep.up;
  const scatter = analyser.blank();
  for (const { up } of sweeps) addScaled(scatter.power, analyser.analyse(subtract(up, mean)).power, 1 / sweeps.length);

  const rangesM = Array.from({ length: REACH_M / STEP_M }, (_, k) => (k + 1) * STEP_M);
  const curves = [
    { label: 'mean sweep', colour: '#1f5fa8', spectrum: analyser.analyse(mean) },
    { label: 'scatter about it', colour: '#d9730d', spectrum: scatter },
  ];
  const series = curves.map(
    ({ label, colour, spectrum }): Series => ({
      label,
      colour,
      mark: 'line',
      points: rangesM.map((rangeM) => [rangeM, Math.max(-100, toDb(spectrum.at(rangeM / binM)))]),
    }),
  );
  return {
    title: `${title}, dB of full scale`,
    xLabel: 'range, m',
    series,
    linearSteps: { x: 20, y: 20 },
    keyOnTop: true,
  };
}

const [recording] = process.argv.slice(2);
if (!recording) throw new Error('name the indoor recording that docs/mock.md credits');
const panels = [
  await panelOf('mock:office', 'mock:office', { speed: Infinity }),
  await panelOf('A real room', recording, COFFEE_CAN),
];
writeFileSync('docs/clutter.svg', plot(panels));
