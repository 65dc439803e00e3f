import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { deflateSync } from 'node:zlib';
import fc from 'fast-check';
import h5wasm from 'h5wasm/node';
import { describe, expect, it } from 'vitest';
import { arrayFileOf } from '../../../src/sources/files/arrays/array-file.js';
import { Input } from '../../../src/sources/files/input.js';
import { mat4Of, mat5Of, npyOf, type Stored, zipOf } from '../../support/arrays.js';
import { benchSignal, lastTracksOf, readingOf } from '../../support/bench-signal.js';
import { beatnote } from '../../support/cli.js';
import { tempFile, tempFolder } from '../../support/folder.js';
import { needsShared } from '../../support/needs.js';
import { slow, some } from '../../support/quick.js';

/** Of a pipe that gives these bytes, or of a file by its path. */
async function contentsOf(source: Buffer | string) {
  const file = await (typeof source === 'string'
    ? arrayFileOf(await Input.open(source), source)
    : arrayFileOf(new Input('a', Readable.from([source])), '-'));
  const arrays = [];
  for (const { name, shape, complex, numbers } of file.arrays) {
    const values = [];
    for await (const chunk of numbers()) values.push(...chunk);
    arrays.push({ name, shape, complex, values });
  }
  file.close();
  return { arrays, others: file.others };
}

const anyArray = fc
  .tuple(fc.integer({ min: 1, max: 5 }), fc.integer({ min: 1, max: 40 }), fc.boolean())
  .chain(([rows, columns, complex]) => {
    const part = fc.array(fc.integer({ min: -30_000, max: 30_000 }), {
      minLength: rows * columns,
      maxLength: rows * columns,
    });
    return fc.record({
      shape: fc.constant([rows, columns]),
      real: part,
      imaginary: complex ? part : fc.constant(undefined),
    });
  });

it.each(
  some([
    [
      '.npy',
      (array, bigEndian, other) => npyOf(array, { bigEndian, type: other ? 'f4' : array.imaginary ? 'f8' : 'i2' }),
    ],
    ['.npz', (array, bigEndian, other) => zipOf({ 'a.npy': npyOf(array, { bigEndian }) }, other)],
    ['MATLAB 4', (array, bigEndian) => mat4Of('a', array, bigEndian)],
    ['MATLAB 5', (array, bigEndian, compressed) => mat5Of({ a: array }, { bigEndian, compressed })],
  ]),
)('reads back any array of %s', async (_, write) => {
  await fc.assert(
    fc.asyncProperty(anyArray, fc.boolean(), fc.boolean(), async (array, bigEndian, other) => {
      const { shape, real, imaginary } = array;
      const values = imaginary ? real.flatMap((value, n) => [value, imaginary[n]]) : real;
      expect((await contentsOf(write(array, bigEndian, other))).arrays).toEqual([
        { name: 'a', shape, complex: !!imaginary, values },
      ]);
    }),
  );
});

/** Frames of chirps of 64 samples and 0.1 ms, of a wall at 9 m. The second antenna sees one at 5 m. */
const SWEEP = { mode: 'sawtooth', sampleRateHz: 640e3, prfHz: 5000 };
const antennas = [9, 5].map((rangeM) =>
  benchSignal({ rangeM, rampS: 1e-4, sawtooth: true, restsS: [0, 1e-4], phase: 0 }),
);
const SIZES = { frame: 3, antenna: 2, chirp: 8, sample: 64 };

function cube(axes: string[], columnMajor = false, signals = antennas, sizes = SIZES) {
  const shape = axes.map((axis) => sizes[axis]);
  const instants = Array.from({ length: shape.reduce((a, b) => a * b) }, (_, element) => {
    let index = element;
    const at = { frame: 0, antenna: 0, chirp: 0, sample: 0 };
    for (const axis of columnMajor ? axes : axes.toReversed())
      [at[axis], index] = [index % sizes[axis], Math.floor(index / sizes[axis])];
    return signals[at.antenna](0.05 * at.frame + at.chirp / 5000 + (at.sample + 0.5) / 640e3);
  });
  return { shape, real: instants.map(({ i }) => i), imaginary: instants.map(({ q }) => q) };
}
const realOf = ({ shape, real }) => ({ shape, real });
const counts = (values) => values.map((value) => Math.round(30_000 * value));
const ALL = ['frame', 'antenna', 'chirp', 'sample'];
const FRAMED = { ...SWEEP, axes: ALL.join(), frameRateHz: 20 };

describe('the samples of an array', () => {
  const chirps = cube(['chirp', 'sample']);
  const raw = Int16Array.from(counts(cube(['frame', 'chirp', 'sample']).real.flatMap((i) => [i, 0])));

  it.each([
    ['a matrix of chirps', 'a.npy', npyOf(chirps), SWEEP, 9],
    [
      'a matrix of real integers',
      'a.npy',
      npyOf({ shape: chirps.shape, real: counts(chirps.real) }, { type: 'i2' }),
      SWEEP,
      9,
    ],
    ['frames of antennas', 'a.npy', npyOf(cube(ALL)), FRAMED, 9],
    ['the second antenna', 'a.npy', npyOf(cube(ALL)), { ...FRAMED, antenna: 2 }, 5],
    ["Fortran's order", 'a.npy', npyOf(cube(ALL, true), { fortran: true }), FRAMED, 9],
    [
      'an archive with a pickle in it',
      'a.bin',
      zipOf({ 'note.npy': npyOf({ shape: [99], real: [] }, { descr: '|O' }), 'a.npy': npyOf(chirps) }),
      SWEEP,
      9,
    ],
    [
      'chirps in the columns of a field',
      'a.mat',
      mat5Of({ capture: { samples: cube(['sample', 'chirp'], true) }, b: chirps }),
      { ...SWEEP, array: 'capture.samples', axes: 'sample,chirp' },
      9,
    ],
    [
      'one ramp as a column',
      'a.mat',
      mat4Of('a', { ...realOf(cube(['sample'])), shape: [64, 1] }),
      { mode: 'sawtooth', sampleRateHz: 640e3, rampS: 1e-4 },
      9,
    ],
    [
      'a file with no header',
      'a.bin',
      Buffer.from(raw.buffer),
      { ...SWEEP, raw: 'cs16', channels: ['beat', 'skip'], axes: 'chirp=8,sample=64', frameRateHz: 20 },
      9,
    ],
  ])('may be %s', async (_, name, bytes, options, rangeM) => {
    expect(await readingOf(tempFile(name, bytes), options)).toMatchObject({
      targets: [{ rangeM: expect.closeTo(rangeM, 1.5) }],
      warned: [],
    });
  });

  it('may be of MATLAB 7.3', async () => {
    await h5wasm.ready;
    const path = join(tempFolder(), 'plain.h5');
    const file = new h5wasm.File(path, 'w');
    file
      .create_dataset({ name: 'a', data: Float64Array.from(chirps.real), shape: [8, 64] })
      .create_attribute('MATLAB_class', 'double');
    file.close();
    const header = Buffer.from(`${'MATLAB 7.3 MAT-file'.padEnd(124)}\0\x02IM`.padEnd(512, '\0'));
    const mat = tempFile('a.mat', Buffer.concat([header, readFileSync(path)]));
    expect((await readingOf(mat, { ...SWEEP, axes: 'sample,chirp' })).targets).toMatchObject([
      { rangeM: expect.closeTo(9, 1.5) },
    ]);
    await expect(
      readingOf(tempFile('b.mat', Buffer.concat([header, readFileSync(path).subarray(0, 300)])), SWEEP),
    ).rejects.toThrow(/damaged MATLAB 7.3/);
  });

  const mover = [
    benchSignal({ rangeM: 5, velocityMps: -2, wallM: 12, rampS: 1e-4, sawtooth: true, restsS: [0, 1e-4], phase: 0 }),
  ];

  it('give a mover from one frame, by its Doppler shift', async () => {
    const { targets } = await readingOf(
      tempFile('a.npy', npyOf(cube(['chirp', 'sample'], false, mover, { ...SIZES, chirp: 64 }))),
      SWEEP,
    );
    expect(targets.toSorted((a, b) => a.rangeM - b.rangeM)).toMatchObject([
      { rangeM: expect.closeTo(4.987, 1.5), velocityMps: expect.closeTo(-2, 1.5) },
      { rangeM: expect.closeTo(12, 1.5), velocityMps: 0 },
    ]);
  });

  it('give a track across frames, at the times of the frames', async () => {
    const path = tempFile(
      'a.npy',
      npyOf(cube(['frame', 'chirp', 'sample'], false, mover, { ...SIZES, frame: 25, chirp: 16 })),
    );
    const { tracks, timeS } = await lastTracksOf(path, {
      ...SWEEP,
      axes: 'frame,chirp,sample',
      frameRateHz: 20,
      targets: 'moving',
    });
    expect([timeS, tracks]).toMatchObject([
      expect.closeTo(1.203, 3),
      [{ rangeM: expect.closeTo(2.594, 1), velocityMps: expect.closeTo(-2, 1) }],
    ]);
  });

  it.each([
    [mat5Of({ a: chirps, b: chirps }), SWEEP, /several arrays .* a \(8 × 64, complex\), b .* --array a/],
    [mat5Of({ a: chirps }), { ...SWEEP, array: 'c' }, /no array of numbers called c/],
    [npyOf(cube(ALL)), SWEEP, /3 × 2 × 8 × 64.* --axes frame,antenna,chirp,sample/],
    [npyOf({ shape: [500, 2], real: new Array(1000).fill(0) }), SWEEP, /--axes sample,channel/],
    [npyOf(chirps), { ...SWEEP, axes: 'chirp,smaple' }, /has "smaple"/],
    [npyOf(chirps), { ...SWEEP, antenna: 2 }, /has 1 antenna/],
    [npyOf(chirps), { mode: 'sawtooth' }, /give --sample-rate/],
    [npyOf(chirps), { ...SWEEP, prfHz: 50_000 }, /cannot repeat at 50 kHz/],
    [
      npyOf({ shape: [99], real: [] }, { descr: '|O' }),
      SWEEP,
      /no array that could be samples; it holds a \(not numbers\)/,
    ],
    [npyOf({ shape: [1e7, 64], real: [] }, { fortran: true }), SWEEP, /would need \d+ MiB, and 256 MiB is the most/],
    [Buffer.from('1,2\n3,4\n'), { array: 'a' }, /holds no arrays; leave out --array/],
  ])('are refused with what would work (%#)', async (bytes, options, message) => {
    await expect(readingOf(tempFile('a.npy', bytes), options)).rejects.toThrow(message);
  });

  it('are read as far as they go if the file is cut, whatever its header claims', async () => {
    const reading = await readingOf(tempFile('a.npy', npyOf({ ...chirps, shape: [1e9, 64] })), SWEEP);
    expect(reading).toMatchObject({ sweeps: 8, warned: ['cut-file'] });
  });
});

it.each<[string, (stored: Stored) => Buffer]>(
  some([
    ['version 4', (stored) => Buffer.concat([mat4Of('a', stored), mat4Of('b', stored)])],
    ['version 5', (stored) => mat5Of({ a: stored, b: stored }, { compressed: false })],
    ['version 7', (stored) => mat5Of({ s: { a: stored, b: stored } })],
  ]),
)('streams both parts of long complex arrays from a MATLAB file of %s', async (_, bytesOf) => {
  const real = Array.from({ length: 40_000 }, (_, n) => n);
  const { arrays } = await contentsOf(
    tempFile('a.mat', bytesOf({ shape: [200, 200], real, imaginary: real.map((n) => n + 0.5) })),
  );
  const isInOrder = ({ values }) => values.length === 80_000 && values.every((value, n) => value === n / 2);
  expect(arrays.map(isInOrder)).toEqual([true, true]);
});

it('allocates nothing for what a compressed variable claims to unpack to', async () => {
  const claim = Buffer.alloc(64);
  claim.writeUInt32LE(14);
  claim.writeUInt32LE(2 ** 31, 4);
  const packed = deflateSync(claim);
  await expect(
    contentsOf(Buffer.concat([mat5Of({}), Buffer.from(Uint32Array.of(15, packed.length).buffer), packed])),
  ).rejects.toThrow(/save or copy it again/);
});

slow("lists the arrays of MATLAB's own files, with no other option", async (context) => {
  const expected = JSON.parse(readFileSync(needsShared(context, 'mat/expected.json'), 'utf8'));
  for (const [name, arrays] of Object.entries(expected)) {
    const { stdout } = await beatnote('inspect', needsShared(context, `mat/${name}`), '--json');
    expect(JSON.parse(stdout).arrays, name).toEqual(
      arrays.map((array) => ({ ...array, rms: expect.closeTo(array.rms, 4) })),
    );
  }
});
