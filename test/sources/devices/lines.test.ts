import { expect, it } from 'vitest';
import { tempFile } from '../../support/folder.js';
import { judge } from '../../support/judge.js';
import { some } from '../../support/quick.js';
import { readAll, sceneOf } from '../../support/scenes.js';
import { BAND, listen } from '../../support/wav.js';

const KEYS = { radar: { sample_rate: '10kHz', ramp: '10.4ms' }, target: [{ range: 6, velocity: 1, rcs: 5 }] };
const LINES = { ...BAND, device: 'lines', sampleRateHz: 10_000 };

const rows = () =>
  listen(KEYS, 1.2).map(({ i, sync }) => ({ sync: Number(sync > 0), code: Math.round(512 + 512 * i) }));
type Row = ReturnType<typeof rows>[number];
const fileOf = (line: (row: Row, n: number) => string, head = '') =>
  tempFile('samples.csv', head + rows().map(line).join('\r\n'));

it.each(
  some([
    ['commas', ({ sync, code }: Row) => `${sync},${code}`, ''],
    ['tabs, after a banner', ({ sync, code }: Row) => `${code}\t${sync}`, 'My radar v2\r\n\r\nready\r\n'],
    ['spaces', ({ sync, code }: Row) => `  ${1023 * sync}   ${code} `, ''],
    [
      'volts with decimal commas, under a header',
      ({ sync, code }: Row) => `${5 * sync};${(code / 205).toFixed(3).replace('.', ',')}`,
      '\ufeffsync;beat\r\n',
    ],
    ["the plotter's labels", ({ sync, code }: Row) => `sync:${sync},beat:${code}`, ''],
  ]),
)('reads %s', async (_, line, head) => {
  const run = await readAll(fileOf(line, head), LINES);
  expect(run.warned).toEqual([]);
  expect(judge({ scene: sceneOf(KEYS), ...run }, 0.1)).toMatchObject({ ghosts: 0, targets: [{ seenShare: 1 }] });
});

it('takes the columns that --channels names', async () => {
  const path = fileOf(({ sync, code }, n) => `${n},${code},${sync}`);
  const run = await readAll(path, { ...LINES, channels: ['skip', 'beat', 'sync'] });
  expect(judge({ scene: sceneOf(KEYS), ...run }, 0.1)).toMatchObject({ ghosts: 0, targets: [{ seenShare: 1 }] });
});

it('loses one sweep to a spoilt line', async () => {
  const run = await readAll(
    fileOf(({ sync, code }, n) => (n === 6010 ? 'overrun!' : `${sync},${code}`)),
    LINES,
  );
  expect([run.lostSweeps, run.warned]).toEqual([1, ['line', 'loss']]);
});

it('does not guess the sample rate, or read prose', async () => {
  await expect(
    readAll(
      fileOf(({ code }) => `1,${code}`),
      { ...LINES, sampleRateHz: undefined },
    ),
  ).rejects.toThrow(/give --sample-rate/);
  await expect(readAll(tempFile('a.txt', 'dear sir'), LINES)).rejects.toThrow(/not lines of numbers/);
});
