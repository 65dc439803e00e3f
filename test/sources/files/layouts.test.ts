import { join } from 'node:path';
import fc from 'fast-check';
import h5wasm from 'h5wasm/node';
import { describe, expect, it } from 'vitest';
import { BeatnoteError, openRadar } from '../../../src/index.js';
import { mat5Of, npyOf, zipOf } from '../../support/arrays.js';
import { benchSignal, readingOf, sampled } from '../../support/bench-signal.js';
import { beatnote } from '../../support/cli.js';
import { tempFile, tempFolder } from '../../support/folder.js';
import { slow, some } from '../../support/quick.js';
import { BAND } from '../../support/wav.js';

/** Sixteen chirps of 64 samples, of two walls. The second antenna sees them a third of a turn later. */
const CHIRPS = { mode: 'sawtooth', sampleRateHz: 640e3, prfHz: 5000 };
const at = benchSignal({ rangeM: 9, wallM: 5, rampS: 1e-4, sawtooth: true, restsS: [0, 1e-4], phase: 0 });
const chirps = Array.from({ length: 16 }, (_, chirp) => {
  const instants = Array.from({ length: 64 }, (_, n) => at(chirp / 5000 + (n + 0.5) / 640e3));
  const [i, q] = (['i', 'q'] as const).map((part) => instants.map((one) => Math.round(4000 * one[part])));
  return {
    i,
    q,
    inTurn: i.flatMap((value, n) => [value, q[n]]),
    other: [i.map((x, n) => Math.round(-x / 2 - 0.87 * q[n])), q.map((x, n) => Math.round(0.87 * i[n] - x / 2))],
  };
});
const byAntenna = chirps.flatMap(({ i, q, other }) => [i, q, ...other]).flat();
const lines = (texts: unknown[]) => `${texts.join('\n')}\n`;
const words = (values: number[]) => Buffer.from(Int16Array.from(values).buffer);

async function expectWalls(path: string, options = {}) {
  const { targets, warned, sweeps } = await readingOf(path, { ...CHIRPS, ...options });
  expect(targets.map(({ rangeM }) => rangeM).sort()).toEqual([expect.closeTo(5, 1), expect.closeTo(9, 1)]);
  expect([sweeps, warned]).toEqual([16, []]);
}

function structuredNpy(fields: string, count: number, data: Buffer) {
  const header = `{'descr': [${fields}], 'fortran_order': False, 'shape': (${count},), }\n`;
  return Buffer.concat([Buffer.from('\x93NUMPY\x01\0', 'latin1'), words([header.length]), Buffer.from(header), data]);
}

const IQ = { channels: ['i', 'q'] };
const LAYOUTS: [string, string | Buffer, object][] = [
  ['one number on each line', lines(byAntenna), { axes: 'chirp,antenna=2,channel=2,sample=64', antenna: 2, ...IQ }],
  [
    'the same with an axis that is skipped',
    lines(['# frame 0', ...byAntenna]),
    { axes: 'chirp=16,skip=2,channel=2,sample=64', ...IQ },
  ],
  ['a chirp on each line', lines(chirps.map(({ i }) => i.join(','))), { axes: 'chirp,sample' }],
  [
    'a chirp in each column',
    lines(chirps[0].i.map((_, n) => chirps.map(({ i }) => i[n]).join(';'))),
    { axes: 'sample,chirp' },
  ],
  [
    'a key of JSON',
    JSON.stringify({ gain: 8, data: chirps.map(({ inTurn }) => inTurn) }),
    { array: 'data', axes: 'chirp,sample=64,channel=2', ...IQ },
  ],
  [
    'JSON over many lines',
    JSON.stringify({ run: { I: chirps.map(({ i }) => i), Q: chirps.map(({ q }) => q) } }, null, 1),
    {},
  ],
  ['a list of objects', JSON.stringify(chirps.map(({ i, q }, t) => ({ t, i, q }))), {}],
  [
    "an OPS24x's lines",
    lines(chirps.flatMap(({ i, q }) => [{ sample_time: '1.5' }, { I: i }, { Q: q }]).map((one) => JSON.stringify(one))),
    {},
  ],
  [
    'long lines of JSON with nested arrays',
    lines(chirps.map(({ i, q }) => JSON.stringify({ meta: { gains: [[1], [2]] }, adc: [i, q] }))),
    { axes: 'chirp,channel,sample', ...IQ },
  ],
  [
    'blocks under headings',
    lines(
      chirps.flatMap(({ i, q }) => [
        ' -- I raw samples --',
        i.slice(0, 32).join(' '),
        i.slice(32).join(' '),
        '',
        ' -- Q raw samples --',
        q.join(' '),
      ]),
    ),
    {},
  ],
  [
    'real words after a header',
    Buffer.concat([Buffer.from('head\0\0'), words(byAntenna).swap16()]),
    { raw: 's16be', headerBytes: 6, axes: 'chirp,skip=2,channel=2,sample=64', ...IQ },
  ],
  [
    'all of I and then all of Q',
    words([...chirps.flatMap(({ i }) => i), ...chirps.flatMap(({ q }) => q)]),
    { raw: 's16', axes: 'channel=2,chirp,sample=64', ...IQ },
  ],
  [
    'one array after another',
    Buffer.concat(chirps.map(({ i, q }) => npyOf({ shape: [64], real: i, imaginary: q }))),
    { axes: 'chirp,sample' },
  ],
  [
    'a structured array',
    structuredNpy(
      "('time', '<i2'), ('q', '<i2', (64,)), ('i', '<i2', (64,))",
      16,
      words(chirps.flatMap(({ i, q }, t) => [t, ...q, ...i])),
    ),
    IQ,
  ],
  [
    'a MATLAB array beside a large struct',
    mat5Of({
      notes: Object.fromEntries(Array.from({ length: 1500 }, (_, k) => [`f${k}`, { shape: [1, 1], real: [k] }])),
      x: { shape: [64, 16], real: chirps.flatMap(({ i }) => i) },
    }),
    { axes: 'sample,chirp' },
  ],
];

it.each(LAYOUTS)('reads %s', (_, content, options) => expectWalls(tempFile('capture', content), options));

it('reads plain HDF5, and half-precision floats', async () => {
  await h5wasm.ready;
  const path = join(tempFolder(), 'capture.h5');
  const file = new h5wasm.File(path, 'w');
  file
    .create_group('radar')
    .create_dataset({ name: 'beat', data: Float32Array.from(chirps.flatMap(({ i }) => i)), shape: [16, 64] });
  file.close();
  await expectWalls(path, { array: '/radar/beat' });

  const halfOf = (value: number) => {
    const exponent = Math.floor(Math.log2(Math.abs(value) || 1));
    return (
      value &&
      (value < 0 ? 0x8000 : 0) + ((exponent + 15) << 10) + Math.floor(1024 * (Math.abs(value) / 2 ** exponent - 1))
    );
  };
  await expectWalls(
    tempFile(
      'half.npy',
      npyOf({ shape: [16, 64], real: chirps.flatMap(({ i }) => i.map(halfOf)) }, { type: 'u2', descr: '<f2' }),
    ),
  );
});

it('counts a block whose partner is missing', async () => {
  const all = chirps.flatMap(({ i, q }) => [{ I: i }, { Q: q }]).map((one) => JSON.stringify(one));
  const { sweeps, said } = await readingOf(tempFile('a.txt', lines(all.toSpliced(9, 1))), CHIRPS);
  expect([sweeps, said]).toEqual([15, expect.stringMatching(/left out 1 block/)]);
});

it('refuses an .npz whose checksum is wrong', async () => {
  const zip = zipOf({ 'a.npy': npyOf({ shape: [16, 64], real: chirps.flatMap(({ i }) => i) }) }, false);
  zip[2000] ^= 1;
  await expect(readingOf(tempFile('a.npz', zip), CHIRPS)).rejects.toThrow(/checksum of a.npy is wrong/);
});

describe('a layout that is not understood', () => {
  const fiveChannels = sampled({ velocityMps: 0.1 }, 0.5).flatMap(({ i, q }, n) => [
    2048 + (n % 3),
    900 + 900 * i,
    3000 + 900 * q,
    100,
    1500 - (n % 2),
  ]);
  const optionsIn = (message: string) => {
    const flagOf = (name: string) => new RegExp(`--${name} (\\S+?)[,;]?( |$)`).exec(message)?.[1];
    return { axes: flagOf('axes'), channels: flagOf('channels')?.split(',') };
  };

  it.each(
    some([
      ['I, Q and antennas in one column', lines(byAntenna), { prfHz: 10_000 }],
      ['the same with no rate', lines(byAntenna), { sampleRateHz: undefined }],
      ['I and Q in turn', JSON.stringify({ data: chirps.map(({ inTurn }) => inTurn) }), {}],
    ]),
  )('is refused with options that work: %s', async (_, content, options) => {
    const path = tempFile('capture', content);
    const error = await readingOf(path, { ...CHIRPS, ...options }).catch((fault) => fault);
    expect(error).toBeInstanceOf(BeatnoteError);
    await expectWalls(path, optionsIn(error.message));
  });

  it.each([{}, { raw: 'cs16', sampleRateHz: 20e3 }])(
    'is named for five channels of words, read with %j',
    async (options) => {
      const path = tempFile('five.bin', Buffer.concat([Buffer.alloc(8), words(fiveChannels)]));
      await expect(readingOf(path, options)).rejects.toThrow(
        /--raw u16 --header-bytes 8 --channels skip,i,q,skip,skip/,
      );
    },
  );

  it('is named for channels in rows, and for chirps in columns', async () => {
    const instants = sampled({}, 0.1);
    const inRows = npyOf({
      shape: [2, 2000],
      real: [...instants.map(({ sync }) => sync), ...instants.map(({ i }) => i)],
    });
    await expect(readingOf(tempFile('a.npy', inRows), { sampleRateHz: 20e3 })).rejects.toThrow(/--axes channel,sample/);
    const twice = [...chirps, ...chirps];
    const inColumns = npyOf({ shape: [64, 32], real: chirps[0].i.flatMap((_, n) => twice.map(({ i }) => i[n])) });
    await expect(readingOf(tempFile('a.npy', inColumns), CHIRPS)).rejects.toThrow(/--axes sample,chirp/);
  });
});

it('reads one capture from a file for each channel', async () => {
  const folder = tempFolder();
  const [ramp, beat] = (['voltage', 'i'] as const).map((key) =>
    tempFile(`${key}+1.csv`, lines(sampled({}, 0.1).map((one, n) => `${n / 20e3},${one[key].toFixed(4)}`)), folder),
  );
  const { stdout } = await beatnote(
    'measure',
    ramp,
    beat,
    '--carrier',
    `${BAND.carrierHz}Hz`,
    '--bandwidth',
    `${BAND.bandwidthHz}Hz`,
    '--json',
  );
  expect(JSON.parse(stdout).targets).toMatchObject([{ range_m: expect.closeTo(6, 1.5) }]);
});

slow("decimates an oscilloscope's deep memory", async () => {
  const instants = sampled({}, 0.05, 1e7);
  const samples = [Float64Array.from(instants, ({ voltage }) => voltage), Float64Array.from(instants, ({ i }) => i)];
  const { targets, said } = await readingOf({ samples, sampleRateHz: 1e7 } as never);
  expect([targets[0].rangeM, said]).toEqual([
    expect.closeTo(6, 1.5),
    expect.stringMatching(/averaged down to 1.25 MS/),
  ]);
});

it('ends at its duration though the samples have turned to NaN', async () => {
  function* blocks() {
    const instants = sampled({}, 1);
    yield [instants.map(({ sync }) => sync), instants.map(({ i }) => i)];
    for (;;) yield [0, 1].map(() => new Float64Array(4096).fill(Number.NaN));
  }
  let sweeps = 0;
  for await (const _ of await openRadar(
    { samples: blocks(), sampleRateHz: 20e3 },
    { ...BAND, durationS: 3, onNotice: () => undefined },
  ))
    sweeps++;
  expect(sweeps).toBe(49);
});

slow.each(some(LAYOUTS))('gives only errors of its own for any damage to %s', async (_, content, options) => {
  const [sample, folder] = [Buffer.from(content), tempFolder()];
  const inserted = fc.constantFrom(
    '',
    '\n',
    '[',
    ']',
    '{',
    '}',
    '"',
    ',',
    'null',
    '[[]]',
    '{"a":[{}]}\n',
    '-',
    '1e999',
    '\0',
    ':',
  );
  const edit = fc.tuple(
    fc.oneof(fc.nat(130), fc.nat(sample.length)),
    fc.oneof(fc.nat(3), fc.nat(sample.length)),
    inserted,
  );
  await fc.assert(
    fc.asyncProperty(fc.array(edit, { minLength: 1, maxLength: 3 }), fc.boolean(), async (edits, isDescribed) => {
      const bytes = edits.reduce(
        (all, [from, cut, more]) => Buffer.concat([all.subarray(0, from), Buffer.from(more), all.subarray(from + cut)]),
        sample,
      );
      const path = tempFile('damaged', bytes, folder);
      await readingOf(path, { ...CHIRPS, ...(isDescribed && options) }).catch((error) =>
        expect(error).toBeInstanceOf(BeatnoteError),
      );
    }),
    { numRuns: Number(process.env.RUNS ?? 25) },
  );
});
