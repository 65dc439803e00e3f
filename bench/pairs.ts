import { writeFileSync } from 'node:fs';
import { Random } from '../mocks/scene/random.js';
import { stillSceneOf } from '../src/measure/still-echoes.js';
import type { Panel } from './plot.js';
import { plot } from './plot.js';
import { blocksOf, still } from './synthetic.js';

// `npm run bench:pairs`: the chance that a reading tells two reflectors apart, against their spacing and their levels.

const RUNS = 30;
const STRONGER_DB = 40;
const WITHIN_M = 0.03;
const SPACINGS_CM = [10, 20, 25, 30, 40, 50, 60, 80, 100];
const WEAKER_BY = [
  [0, '#1f6fb5'],
  [10, '#2e9b57'],
  [18, '#e08a1e'],
  [25, '#b3261e'],
] as const;

function isResolved(spacingM: number, underDb: number, iq: boolean, seed: number): boolean {
  const nearM = new Random(seed).uniform(3, 8);
  const rangesM = [nearM, nearM + (seed % 2 ? spacingM : -spacingM)];
  const echoes = rangesM.map((rangeM, k) => still(rangeM, STRONGER_DB - k * underDb));
  const found = stillSceneOf(blocksOf({ echoes, seed, iq }, 2)).echoes;
  return (
    found.length === 2 && rangesM.every((trueM) => found.some(({ rangeM }) => Math.abs(rangeM - trueM) < WITHIN_M))
  );
}

const panels = [false, true].map(
  (iq): Panel => ({
    title: `Pairs resolved (%), ${iq ? 'I/Q' : 'one real channel'}`,
    xLabel: 'Spacing (cm); the range resolution is 62 cm',
    linearSteps: { x: 20, y: 20 },
    series: WEAKER_BY.map(([underDb, colour]) => {
      const points = SPACINGS_CM.map((cm): [number, number] => {
        const runs = Array.from({ length: RUNS }, (_, k) => isResolved(cm / 100, underDb, iq, k + 1));
        return [cm, (100 * runs.filter(Boolean).length) / RUNS];
      });
      console.log(
        `${iq ? 'I/Q' : 'real'}, ${underDb} dB: ${points.map(([cm, share]) => `${cm} cm ${share.toFixed(0)}%`).join(', ')}`,
      );
      return { label: underDb ? `One is ${underDb} dB weaker` : 'Equal', colour, mark: 'line', points };
    }),
  }),
);
writeFileSync(new URL('../docs/pairs.svg', import.meta.url), plot(panels));
