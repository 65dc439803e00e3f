import { createServer } from 'node:net';
import fc from 'fast-check';
import { describe, expect, it, onTestFinished } from 'vitest';
import { Random } from '../../../mocks/scene/random.js';
import { cellsOf } from '../../../src/sources/files/table/cells.js';
import { benchSignal, type Instant, lastTracksOf, readingOf, sampled } from '../../support/bench-signal.js';
import { tempFile } from '../../support/folder.js';
import { slow, some } from '../../support/quick.js';

const fileOf = (lines: string[], name = 'samples.csv') => tempFile(name, `${lines.join('\r\n')}\r\n`);
const codes = ({ sync, i }: Instant) => `${Number(sync > 0)},${Math.round(512 + 1500 * i)}`;
const MOVER = { rangeM: 9, velocityMps: 1 };
const AT_1_MPS = [{ velocityMps: expect.closeTo(1, 1.5) }];

describe('an oscilloscope', () => {
  const rows = (line: (timeS: number, volts: number, beat: number, n: number) => string) =>
    sampled({}, 0.07).map(({ voltage, i }, n) => line((n - 700) / 20_000, 1 + 7 * voltage, 20 * i, n));

  it.each(
    some([
      [
        'a preamble',
        ['Model,DSO', 'Record Length,1400', '', 'TIME,CH1,CH2'],
        (t, v, b) => `${t.toExponential(6)},${v},${b}`,
      ],
      [
        'a row of units and decimal commas',
        ['Zeit;A;B', '(ms);(V);(mV)', ''],
        (t, v, b) => `${1000 * t};${v};${1000 * b}`.replaceAll('.', ','),
      ],
      [
        'a start and an increment',
        ['X,CH1,CH2,Start,Increment,', 'Sequence,Volt,Volt,-3.5e-2,5e-5'],
        (_, v, b, n) => `${n},${v},${b},`,
      ],
      ['a stated interval and no times', ['Sample Interval,5.0e-5', 'CH1,CH2'], (_, v, b) => `${v},${b}`],
      ...[
        'Sample rate (kHz),20',
        'Sample Rate,0.02 MSa/s',
        '# Sampling frequency: 20kHz',
        'sample_rate = 20000',
        '"Sample Interval",50,"us"',
        'Sample interval [ms];0,05',
        'Interval: 50µs',
        'Log interval: 1 s\nSample rate,20000,CH1',
      ].map((stated) => [stated, [stated, 'CH1,CH2'], (_, v, b) => `${v},${b}`]),
      [
        'settings beside the first rows',
        [],
        (t, v, b, n) => `${['Record Length,1400', 'Source,CH1'][n] ?? ','},,${t},${v},${b},`,
      ],
      ['times of three figures', ['t,a,b'], (t, v, b) => `${t.toExponential(2)},${v},${b}`],
      [
        'units in a header that spaces part',
        ['Time (us) Ramp (V) Beat (V)'],
        (t, v, b) => `${Math.round(1e6 * t)} ${v} ${b}`,
      ],
    ]),
  )('may export %s', async (_, head, line) => {
    const reading = await readingOf(fileOf([...head, ...rows(line)]));
    expect(reading).toMatchObject({ targets: [{ rangeM: expect.closeTo(6, 1.7) }], warned: [] });
    expect(reading.said).toMatch(/tuning voltage: (9\.9\d+|10(\.0\d+)?) ms/);
  });
});

describe('a column of times', () => {
  const RATE_HZ = 7900;
  const clock = (timeS: number) => new Date(Date.UTC(2026, 0, 1, 23, 59, 59, 500) + 1000 * timeS).toISOString();

  it.each(
    some([
      ['seconds', 't,sync,beat', (t, row) => `${t.toFixed(6)},${row}`],
      ['millis()', 'millis,sync,beat', (t, row) => `${Math.floor(2113 + 1000 * t)},${row}`],
      ['millis() with no name, last', '', (t, row) => `${row},${Math.floor(2113 + 1000 * t)}`],
      ['micros() that wraps', '', (t, row) => `${(4 * Math.floor(250_000 * t) + 2 ** 32 - 400_000) % 2 ** 32},${row}`],
      ['ISO dates', 'time,sync,beat', (t, row) => `${clock(t)},${row}`],
      [
        "the Serial Monitor's stamps, over midnight",
        '',
        (t, row) => `${clock(0.032 * Math.floor(t / 0.032)).slice(11, 23)} -> ${row}`,
      ],
      ['a NaN', 't,sync,beat', (t, row) => `${Math.round(t * RATE_HZ) % 1000 === 7 ? 'NaN' : t.toFixed(6)},${row}`],
      [
        'labels and a column of text',
        '',
        (t, row) => `us = ${Math.round(1e6 * t)}, ok, sync = ${row.replace(',', ', beat = ')}`,
      ],
    ]),
  )('in %s gives the rate, and wins over a stated one', async (_, head, line) => {
    const lines = sampled(MOVER, 1.2, RATE_HZ).map((instant, n) => line(n / RATE_HZ, codes(instant)));
    expect(await lastTracksOf(fileOf([head, ...lines]), { sampleRateHz: 10_000 })).toMatchObject({
      tracks: AT_1_MPS,
      warned: ['sample-rate'],
    });
  });

  it('that is uneven has its samples resampled', async () => {
    const [at, random] = [benchSignal({ rangeM: 12 }), new Random(1)];
    const timesS = Array.from({ length: 6000 }, (_, n) => (n + random.uniform(-0.35, 0.35)) / 10_000 + 0.001);
    const reading = await readingOf(
      fileOf(timesS.map((timeS) => `${Math.round(1e6 * timeS)},${at(timeS).voltage},${at(timeS).i}`)),
    );
    // With no resampling, the jitter would bury this echo's noise floor at 30 dB.
    expect(reading).toMatchObject({
      targets: [{ rangeM: expect.closeTo(12, 1.7) }],
      said: expect.stringContaining('resampled'),
    });
    expect(reading.targets[0].snrDb).toBeGreaterThan(42);
  });

  it('follows a sketch that slows down', async () => {
    const at = benchSignal(MOVER);
    const timesS = Array.from({ length: 60_000 }, (_, n) => n / 8000 + (n > 25_000 ? (0.01 * (n - 25_000)) / 8000 : 0));
    const { tracks, timeS } = await lastTracksOf(
      fileOf(['ms,sync,beat', ...timesS.map((t) => `${Math.floor(1000 * t)},${codes(at(t))}`)]),
    );
    expect([tracks, timeS]).toMatchObject([
      [{ rangeM: expect.closeTo(9 + timeS, 1.1) }],
      expect.closeTo(timesS.at(-1), 1.2),
    ]);
  });

  it('that goes back is carried on, with a warning', async () => {
    const lines = sampled({}, 1, 8000).map((instant, n) => `${(n % 5000) / 8000},${codes(instant)}`);
    expect((await lastTracksOf(fileOf(['t,sync,beat', ...lines]))).warned).toContain('clock');
  });
});

describe('bursts', () => {
  /** So many samples at 10 kS/s, every 80 ms and a little. */
  const bursts = (samples: number, periodS: number) => {
    const at = benchSignal({ ...MOVER, phase: 0 });
    return Array.from({ length: 30 }, (_, k) =>
      Array.from({ length: samples }, (_, n) => ({
        timeS: k * periodS + n / 1e4,
        ...at(k * periodS + (n + 0.5) / 1e4),
      })),
    );
  };
  const beat = ({ i }) => Math.round(512 + 1500 * i);
  const STATED = { sampleRateHz: 1e4, frameRateHz: 12.5 };

  it.each(
    some([
      [
        'with times, beginning anywhere in the sweep',
        bursts(520, 0.0873),
        (burst) => burst.map((one) => `${Math.round(1e6 * one.timeS)},${codes(one)}`),
        {},
      ],
      ['after a marker line', bursts(200, 0.08), (burst, k) => [`burst ${k}`, ...burst.map(codes)], STATED],
      ['of one channel, between blank lines', bursts(200, 0.08), (burst) => [...burst.map(beat), ''], STATED],
      ['one on each line', bursts(200, 0.08), (burst) => burst.map(beat).join(' '), STATED],
      [
        'one on each line, after its millis()',
        bursts(200, 0.08),
        (burst) => [Math.round(1000 * burst[0].timeS), ...burst.map(beat)].join(','),
        { sampleRateHz: 1e4 },
      ],
    ]),
  )('may come %s', async (_, all, linesOf, options) => {
    const run = await lastTracksOf(fileOf(all.flatMap(linesOf)), options);
    expect(run).toMatchObject({
      tracks: [{ ...AT_1_MPS[0], rangeM: expect.closeTo(9 + run.timeS, 1) }],
      warned: [],
      lostSweeps: 0,
    });
    expect(run.timeS).toBeGreaterThan(2.2);
  });

  it('warn if nothing says how far apart they are', async () => {
    const run = await lastTracksOf(fileOf(bursts(200, 0.08).flatMap((burst) => ['start', ...burst.map(codes)])), {
      sampleRateHz: 1e4,
    });
    expect(run.warned).toContain('bursts');
  });
});

describe('a uRAD log', () => {
  const at = benchSignal({ ...MOVER, rampS: 0.001, phase: 0 });
  const sweeps = Array.from({ length: 40 }, (_, k) => {
    const instants = Array.from({ length: 400 }, (_, n) => at(0.03 * k + (n + 0.5) / 2e5));
    return ['i', 'q'].flatMap((part) => instants.map((one) => Math.round(2048 + 2000 * one[part])));
  });
  const stamped = (round = (seconds) => seconds) => sweeps.map((counts, k) => `${counts},${round(1.7e9 + 0.03 * k)}`);
  const header = Array.from({ length: 801 }, (_, k) => k);

  it.each(
    some([
      ['as it was written', stamped()],
      ['under a header of column numbers', [`${header}`, ...stamped()]],
      [
        'as numpy.savetxt writes it',
        stamped().map((line) =>
          line
            .split(',')
            .map((cell) => Number(cell).toExponential(18))
            .join(' '),
        ),
      ],
      ['with an index too', [`,${header}`, ...stamped().map((line, k) => `${k},${line}`)]],
    ]),
  )('is known by its content, %s', async (_, lines) => {
    expect(await lastTracksOf(fileOf(lines, 'IQ.csv'))).toMatchObject({
      tracks: [{ velocityMps: expect.closeTo(1, 1) }],
      warned: [],
      frames: { length: 40 },
    });
  });

  it('warns of stamps in whole seconds', async () => {
    expect((await lastTracksOf(fileOf(stamped(Math.floor), 'IQ.csv'))).warned).toContain('clock');
  });

  it('under another name is not taken for bursts', async () => {
    await expect(lastTracksOf(fileOf(stamped()))).rejects.toThrow(/add --device urad/);
  });
});

slow("checks a live sketch's rate against the computer's clock", async () => {
  const lines = sampled({ rampS: 0.04 }, 30, 1580).map((instant) => `${codes(instant)}\n`);
  const server = createServer((socket) => {
    const startMs = performance.now();
    let sent = 0;
    const timer = setInterval(() => {
      const due = Math.floor(1.58 * (performance.now() - startMs));
      socket.write(lines.slice(sent, due).join(''));
      sent = due;
    }, 10);
    socket.on('close', () => clearInterval(timer)).on('error', () => undefined);
  });
  await new Promise((listening) => server.listen(0, '127.0.0.1', () => listening(undefined)));
  onTestFinished(() => void server.close());
  const run = await lastTracksOf(`tcp://127.0.0.1:${server.address().port}`, {
    device: 'lines',
    sampleRateHz: 2000,
    durationS: 4.5,
    reconnect: false,
  });
  expect(run.said).toMatch(/sends 1\.\d+ kS\/s by this computer's clock, not the stated 2 kS\/s/);
});

it('refuses a column whose negative numbers are in brackets', async () => {
  const lines = sampled({}, 0.1).map(({ sync, i }) => `${sync},${i < 0.05 ? `(${Math.abs(i).toFixed(3)})` : i}`);
  await expect(lastTracksOf(fileOf(lines), { sampleRateHz: 2e4 })).rejects.toThrow(/line \d+ is ".*\(0/);
});

it('quotes a line that it refuses', async () => {
  const lines = sampled({}, 0.5).map(codes).with(5000, 'overrun 17');
  expect((await lastTracksOf(fileOf(lines), { sampleRateHz: 2e4 })).said).toContain(
    'line 5001 is not 2 numbers but "overrun 17"',
  );
});

it('reads back any numbers, however they are parted and labelled', () => {
  const numbers = fc.array(
    fc.double({ noNaN: true, noDefaultInfinity: true }).map((x) => x + 0),
    { minLength: 2, maxLength: 6 },
  );
  const styles = fc.tuple(
    fc.constantFrom(',', ', ', ';', '\t', ' '),
    fc.constantFrom('', 'beat:', 'beat = '),
    fc.boolean(),
  );
  fc.assert(
    fc.property(numbers, styles, (values, [separator, label, isGerman]) => {
      const written = values.map(
        (x) => label + (isGerman && /[;\t]/.test(separator) ? String(x).replace('.', ',') : x),
      );
      expect(cellsOf(written.join(separator))).toEqual(values);
    }),
  );
});
