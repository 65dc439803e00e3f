import { expect, it } from 'vitest';
import { benchWav, lastTracksOf, readingOf, sampled } from '../support/bench-signal.js';
import { tempFile } from '../support/folder.js';
import { some } from '../support/quick.js';
import { wavOf } from '../support/wav.js';

it('keeps a stated ramp where a mover goes on beating through the rest', async () => {
  const path = benchWav({ velocityMps: 0.6, rampS: 0.02, restsS: [0.003, 0.003] }, 2, ({ sync, i }) => [sync, i]);
  const { tracks, timeS, warned } = await lastTracksOf(path, { rampS: 0.02 });
  expect([tracks, warned]).toMatchObject([[{ rangeM: expect.closeTo(6 + 0.6 * timeS, 1) }], []]);
});

it('overrules a stated ramp where the beat sweeps on to the edge', async () => {
  const path = benchWav({ rampS: 0.02 }, 1, ({ sync, i }) => [sync, i]);
  expect(await readingOf(path, { rampS: 0.016 })).toMatchObject({
    targets: [{ rangeM: expect.closeTo(6, 1.5) }],
    warned: ['ramp'],
  });
});

it.each(some([0.8, 1.2, -1]))(
  'keeps a stated ramp with no sync, beside a louder mover at %d m/s',
  async (velocityMps) => {
    const mover = sampled({ rangeM: 7, velocityMps, rampS: 0.008 }, 4);
    const path = benchWav({ rangeM: 11, rampS: 0.008 }, 4, ({ i }, n) => [0.5 * i + 1.5 * mover[n].i]);
    const { targets } = await readingOf(path, { rampS: 0.008, targets: 'still' });
    expect(targets[0].rangeM).toBeCloseTo(11, 1);
  },
);

it('keeps every sweep under automatic gain, and names it', async () => {
  const gainAt = (n: number) => 4 ** -(Math.sin((Math.PI * n) / 40e3) ** 2);
  const path = benchWav({}, 3, ({ sync, i }, n) => [gainAt(n) * sync, gainAt(n) * i]);
  expect(await readingOf(path)).toMatchObject({ sweeps: 149, warned: ['automatic-gain'] });
});

it('names a WAV that PowerShell has turned into text', async () => {
  const bytes = wavOf(
    sampled({}, 0.2).map(({ sync, i }) => [sync, i]),
    20_000,
  );
  const text = Buffer.from(bytes).toString('utf8').replaceAll('\n', '\r\n');
  for (const mangled of [Buffer.from(text), Buffer.from(`\ufeff${text}`, 'utf16le')])
    await expect(readingOf(tempFile('a.wav', mangled))).rejects.toThrow(/turned into text, as PowerShell/);
});
