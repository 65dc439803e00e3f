import { once } from 'node:events';
import { type AddressInfo, createServer } from 'node:net';
import { expect, it, onTestFinished } from 'vitest';
import { type BenchKeys, type Instant, readingOf, sampled } from '../../support/bench-signal.js';
import { tempFile } from '../../support/folder.js';
import { slow, some } from '../../support/quick.js';

const MOVER = { rangeM: 6, velocityMps: 0.8 };
const cellsOf = ({ sync, i }: Instant) => `${Number(sync > 0)},${Math.round(512 + 1500 * i)}`;
const fileOf = (
  head: string[],
  line: (cells: string, n: number) => string,
  durationS = 1,
  keys: BenchKeys = MOVER,
  rateHz = 20e3,
) =>
  tempFile(
    'log.csv',
    [...head, ...sampled(keys, durationS, rateHz).map((one, n) => line(cellsOf(one), n)), ''].join('\n'),
  );
const plain = (cells: string) => cells;
/** In the middle of a second. */
const RIGHT = { targets: [{ rangeM: expect.closeTo(6.4, 1), velocityMps: expect.closeTo(0.8, 1.5) }] };

it.each<[string, string[], (cells: string, n: number) => string]>(
  some([
    ['a rate with its thousands grouped', ['Sample rate: 20,000 Hz'], plain],
    ['a rate with a bare prefix', ['Sample rate: 20k'], plain],
    ['an interval of something else before the rate', ['DAC step interval: 100 us', 'Sample rate: 20 kHz'], plain],
    ["Rigol's interval in the header", ['CH1V,CH2V,t0 =-5.0e-02, tInc = 5.000000e-05,'], (cells) => `${cells},,`],
    ["Keysight's interval", ['Points:,20000', 'XInc:,5.0E-05', 'XOrg:,0'], plain],
    [
      'an index under an interval',
      ['Time interval:,50.000uS,50.000uS', '', 'index,CH1,CH2'],
      (cells, n) => `${n + 1},${cells}`,
    ],
    [
      'micros() with its thousands grouped',
      ['us,sync,beat'],
      (cells, n) => `${n < 20 ? 50 * n : `"${(50 * n).toLocaleString('en')}"`},${cells}`,
    ],
    ["Python's bytes", [], (cells, n) => `b'${50 * n},${cells}\\r\\n'`],
    [
      'a line of JSON for each sample',
      [],
      (cells, n) => `{"us": ${50 * n}, "sync": ${cells.replace(',', ', "beat": ')}}`,
    ],
  ]),
)('reads %s', async (_, head, line) => {
  expect(await readingOf(fileOf(head, line))).toMatchObject({ ...RIGHT, warned: [] });
});

it("lets the user's rate stand against a banner's, and says so", async () => {
  const reading = await readingOf(fileOf(['Sample rate: 5 kHz'], plain), { sampleRateHz: 20e3 });
  expect(reading).toMatchObject({ ...RIGHT, warned: ['sample-rate'] });
});

it('takes slow whole steps for millis(), and says that it guessed', async () => {
  const path = fileOf(
    [],
    (cells, n) => `${1000 + 12 * n},${cells}`,
    30,
    { velocityMps: 0.004, rampS: 0.768 },
    1000 / 12,
  );
  expect(await readingOf(path)).toMatchObject({
    targets: [{ velocityMps: expect.closeTo(0.004, 3.5) }],
    warned: ['time-unit'],
  });
});

it('keeps every sweep where the times have five significant digits', async () => {
  const reading = await readingOf(fileOf([], (cells, n) => `${Number((n / 20e3).toPrecision(5))},${cells}`, 3));
  expect(reading).toMatchObject({ sweeps: 149, warned: ['digits'] });
});

it('loses at most a sweep to a garbled sync', async () => {
  const reading = await readingOf(
    fileOf(['us,sync,beat'], (cells, n) => `${50 * n},${n === 4000 ? '1512,772' : cells}`),
  );
  expect(reading).toMatchObject(RIGHT);
  expect(reading.sweeps).toBeGreaterThanOrEqual(48);
});

it('warns when most of a file is in no sweep', async () => {
  // Bursts of a sweep and three quarters seldom hold a whole one.
  const path = fileOf(
    ['us,sync,beat'],
    (cells, n) => `${50 * n + (n < 2000 ? 0 : 1e5 * Math.floor(n / 500))},${cells}`,
  );
  expect((await readingOf(path)).said).toMatch(/\d+ of the 20000 samples .* are in no sweep; check/);
});

it('reads the first of two captures, and does not carry its mover into the pause', async () => {
  const path = fileOf(['us,sync,beat'], (cells, n) => `${50 * n + (n < 20e3 ? 0 : 30e6)},${cells}`, 2);
  expect(await readingOf(path)).toMatchObject({ ...RIGHT, warned: ['pause'] });
});

slow('takes a whole reading from a live source whose radar starts late', async () => {
  const rows = sampled({}, 7).map((one, n) => `${50 * n},${n < 60e3 ? `0,${512 + (n % 3)}` : cellsOf(one)}\n`);
  const server = createServer((socket) => socket.on('error', () => undefined).write(rows.join(''))).listen(
    0,
    '127.0.0.1',
  );
  onTestFinished(() => void server.close());
  await once(server, 'listening');
  const reading = await readingOf(`tcp://127.0.0.1:${(server.address() as AddressInfo).port}`, { device: 'lines' });
  expect(reading.sweeps).toBeGreaterThan(98);
});
