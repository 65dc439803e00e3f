import { describe, expect, it } from 'vitest';
import { mover, sweepsOf } from '../../bench/synthetic.js';
import { Random } from '../../mocks/scene/random.js';
import { repetitionIn } from '../../src/framing/beat-period.js';
import { restIn } from '../../src/framing/beat-rests.js';
import { probeWholeCapture } from '../../src/framing/clock-sync.js';
import { DirectionCheck } from '../../src/framing/direction.js';
import { EdgeLoop, type EdgeTiming } from '../../src/framing/edge-loop.js';
import { probeMirror } from '../../src/framing/mirror-sync.js';
import { periodsOf } from '../../src/framing/periods.js';
import { probePhaseRate } from '../../src/framing/phase-rate-sync.js';
import { probePulses } from '../../src/framing/pulse-sync.js';
import { RampLengths } from '../../src/framing/ramp-lengths.js';
import { probeSquare } from '../../src/framing/square-sync.js';
import { probeVoltage } from '../../src/framing/voltage-sync.js';
import type { TriangleSweep } from '../../src/model/sweep.js';
import type { SampleWindow } from '../../src/sources/sample-stream.js';
import { benchWav, readingOf } from '../support/bench-signal.js';
import { rms } from '../support/judge.js';
import { near } from '../support/near.js';

// Each case is a signal that one rule of the sync, and no other, tells from a real one.

type Wave = (n: number, noise: number) => number;

function signal(length: number, wave: Wave, seed = 1) {
  const random = new Random(seed);
  return new Float64Array(length).map((_, n) => wave(n, random.gaussian()));
}

const lookAt = (length: number, waves: Wave[], options = {}) => ({
  name: 'it',
  channels: waves.map((wave, k) => signal(length, wave, k + 1)),
  sampleRateHz: 20_000,
  firstSample: 0,
  pauses: [],
  isWhole: true,
  options,
});
const triangle = (n: number, period = 490) => Math.abs((((2 * n) / period) % 2) - 1);
const beat: Wave = (n, noise) => 0.2 * Math.cos(60 * triangle(n) + 0.3) + 0.002 * noise;

describe('a period in the beat', () => {
  it('needs six repeats', () => {
    expect(repetitionIn(signal(4000, beat), [0, 9000])?.periodSamples).toBeCloseTo(490, 0);
    expect(repetitionIn(signal(2000, beat), [400, 9000])).toBeUndefined();
  });

  it('is not found in noise', () => {
    expect(
      repetitionIn(
        signal(20_000, (_, noise) => noise),
        [400, 600],
      ),
    ).toBeUndefined();
  });

  it('is not taken for a multiple of itself in noise', () => {
    for (const seed of [1, 2]) {
      const noisy = signal(12_000, (n, noise) => beat(n, 0) + 0.1 * noise, seed);
      expect(repetitionIn(noisy, [0, 9000])?.periodSamples).toBeCloseTo(490, 0);
    }
  });

  it('must mirror itself, as that of a sawtooth does not', () => {
    const sawtooth: Wave = (n) => Math.cos(200 * ((n % 490) / 490) ** 2);
    expect(probeMirror(lookAt(6000, [beat]))?.periodSamples).toBeCloseTo(490, 0);
    expect(probeMirror(lookAt(6000, [sawtooth]))).toBeUndefined();
  });

  it('is not judged in under a second, unless the ramp is stated', () => {
    expect(probeMirror({ ...lookAt(8000, [beat]), isWhole: false })).toBeUndefined();
    expect(probeMirror({ ...lookAt(8000, [beat], { rampS: 0.012 }), isWhole: false })).toBeDefined();
  });
});

describe('a rest', () => {
  const restOf = (wave: Wave) =>
    restIn([1, 2, 3, 4].map((seed) => signal(640, (n, noise) => wave(n, 0) + 1e-4 * noise, seed)));
  const resting = (samples: number) => (n: number) => 0.3 * Math.sin(Math.max(0, n - samples) / 6);

  it('is found, even behind the spike of a sync edge', () => {
    expect(restOf((n) => resting(100)(n) + (n < 3 ? 0.3 : 0))[0]).toEqual(near(100, 8));
  });

  it('is longer than a crest of the beat', () => {
    expect(restOf(resting(24))).toEqual([0, 0]);
    expect(restOf((n) => 0.3 * Math.cos((n - 25) / 160))).toEqual([0, 0]);
  });

  it('is not an amplifier at its limit', () => {
    expect(restOf((n) => (n < 100 ? 0.9 : resting(100)(n)))).toEqual([0, 0]);
  });

  it('overrules a stated ramp that is far from what it leaves', async () => {
    const path = benchWav({ restsS: [0.0025, 0.0025] }, 0.6, ({ sync, i }) => [sync, i]);
    expect((await readingOf(path, { rampS: 0.007 })).targets[0].rangeM).toBeCloseTo(6, 0.5);
  });
});

describe('the direction', () => {
  const verdictsOn = (echoes: object[], bandwidthHz = 240e6, durationS = 2) => {
    const check = new DirectionCheck();
    const sweeps = [...sweepsOf({ echoes, seed: 1, iq: false } as never, durationS)] as TriangleSweep[];
    const stated = sweeps.map((sweep) => ({ ...sweep, waveform: { ...sweep.waveform, bandwidthHz } }));
    return [...new Set(stated.flatMap((sweep) => check.add(sweep) ?? []))];
  };

  it('shows in a mover that comes and goes, whatever the noise does meanwhile', () => {
    expect(verdictsOn([{ ...mover(8, 1, 40), isThere: (timeS: number) => timeS % 0.2 < 0.1 }])).toEqual(['right']);
  });

  it('is not read from the jump between two movers', () => {
    const [far, near] = [mover(30, 1, 40), mover(8, 1, 40)];
    const inTurn = [
      { ...far, isThere: (timeS: number) => timeS < 0.2 },
      { ...near, isThere: (timeS: number) => timeS >= 0.2 },
    ];
    expect(verdictsOn(inTurn, 240e6, 0.9)).toEqual(['right']);
  });

  it('is not read from a range that only wanders, or that disagrees with the Doppler shift in size', () => {
    const hopping = { rangeAt: (timeS: number) => 8 + 0.3 * Math.sin(Math.floor(100 * timeS) ** 2), snrDb: 40 };
    expect(verdictsOn([hopping], 240e6, 6)).toEqual([]);
    expect(verdictsOn([mover(8, 1, 40)], 1000e6)).toEqual([]);
  });
});

describe('the loop that follows edges', () => {
  /** The edges that begin triangles, where the true ones are 1000 samples apart. */
  const startsWith = (timingOf: (error: number, triangle: number) => EdgeTiming) => {
    const detect = (_: unknown, start: number) =>
      timingOf(1000 * Math.round(start / 1000) - start, Math.round(start / 1000));
    const window = { start: 0, length: 100_000, ended: true } as SampleWindow;
    return new EdgeLoop(detect, 1000, 0, true).find(window).flatMap(({ at, up }) => (up ? at : []));
  };

  it('runs on through a fade', () => {
    const starts = startsWith((error, k) =>
      k > 40 && k < 46 ? { error: 300, strength: 0.01 } : { error, strength: 1 },
    );
    expect(starts).toEqual(Array.from({ length: 100 }, (_, k) => 1000 * k));
  });

  it('drops a triangle that lies far outside the usual scatter', () => {
    const starts = startsWith((error, k) => ({ error: error + (k === 50 ? 200 : Math.sin(k * k)), strength: 1 }));
    expect(Math.max(...starts.map((at) => Math.abs(at - 1000 * Math.round(at / 1000))))).toBeLessThan(3);
  });

  it('is not led far from the period that was found', () => {
    const window = { start: 0, length: 3e6, ended: true } as SampleWindow;
    const edges = new EdgeLoop(() => ({ error: 9, strength: 1 }), 1000, 0, true).find(window);
    expect(edges.at(-1).at - edges.at(-3).at).toBeLessThan(1060);
  });
});

it('finds no period in edges that are regular only now and then', () => {
  const edges = [0, 100, 200, 300, 400, 430, 700, 750, 990, 1000, 1500].map((at) => ({ at, up: true }));
  expect(periodsOf(edges, { isWhole: false, pauses: [] })).toBeUndefined();
});

it('drops a ramp that is 5% long, however much the others have wandered', () => {
  const lengths = new RampLengths(1000);
  for (let k = 0; k < 40; k++) lengths.admit(1000 + 12 * Math.sin(k * k));
  expect(lengths.admit(1050)).toBe(false);
});

describe('I and Q with no sync', () => {
  const rotating = (rad: (n: number) => number): Wave[] => [(n) => Math.cos(rad(n)), (n) => Math.sin(rad(n))];

  it('are not found in noise', () => {
    const noise: Wave = (_, value) => value;
    expect(probePhaseRate(lookAt(20_000, [noise, noise], { channels: ['i', 'q'], rampS: 0.01 }))).toBeUndefined();
  });

  it('must turn by a whole cycle in each ramp, unless they are named', () => {
    const slight = rotating((n) => 6 * Math.sin(n / 700) + 3 * triangle(n));
    expect(probePhaseRate(lookAt(20_000, slight, { rampS: 0.012 }))).toBeUndefined();
    expect(probePhaseRate(lookAt(20_000, slight, { rampS: 0.012, channels: ['i', 'q'] }))).toBeDefined();
  });

  it('are refused if they turn as fast as the chirp itself', () => {
    const fast = rotating((n) => 400 * triangle(n));
    expect(() => probePhaseRate(lookAt(20_000, fast, { bandwidthHz: 20e3 }))).toThrow(/--dechirp/);
  });
});

describe('a wire', () => {
  it('is no line of pulses if it carries a beat between them', () => {
    const spikes: Wave = (n) => Number(n % 490 < 3);
    expect(probePulses(lookAt(9000, [spikes, beat]))).toBeDefined();
    expect(probePulses(lookAt(9000, [(n) => spikes(n, 0) + 0.08 * Math.sin(n), beat]))).toBeUndefined();
  });

  it('is no square wave if it only steps, or if it is a sine', () => {
    const stepping: Wave = (n) => (n % 490 < 245 ? 1 : -1) * Math.cos(((n % 245) / 245) * 2 * Math.PI);
    expect(probeSquare(lookAt(9000, [stepping, beat]))).toBeUndefined();
    expect(probeSquare(lookAt(9000, [(n) => Math.sin(n / 80), beat]))).toBeUndefined();
  });

  it('has slow edges timed over their whole height, and not by their steepest part', () => {
    const look = lookAt(12_000, [
      (n, noise) => Math.tanh(8 * Math.sin((Math.PI * n) / 500.15)) / 2 + 0.002 * noise,
      beat,
    ]);
    const edges = probeSquare(look)
      .newRecovery()
      .find({ channels: look.channels, start: 0 } as SampleWindow);
    expect(rms(edges.map(({ at }) => at - 500.15 * Math.round(at / 500.15)))).toBeLessThan(1);
  });

  it('is no tuning voltage if an echo rides on it, or if both channels are alike', () => {
    expect(probeVoltage(lookAt(9000, [(n) => triangle(n), beat]))).toBeDefined();
    expect(probeVoltage(lookAt(9000, [(n) => triangle(n) + 0.1 * Math.sin(n), beat]))).toBeUndefined();
    const fedThrough: Wave = (n, noise) => triangle(n) + 0.05 * beat(n, noise);
    expect(probeVoltage(lookAt(9000, [fedThrough, fedThrough]))).toBeUndefined();
  });

  it('shows no rest where a filter has only rounded its turns', () => {
    const rounded: Wave = (n, noise) => Math.min(0.99, Math.max(0.01, triangle(n))) + 0.001 * noise;
    expect(probeVoltage(lookAt(9000, [rounded, beat]))?.rests?.flat()).toEqual([0, 0, 0, 0]);
  });
});

it('reads a whole capture as one triangle only if it is about as long as the stated one', () => {
  expect(probeWholeCapture(lookAt(490, [beat], { rampS: 0.012 }))).toBeDefined();
  expect(probeWholeCapture(lookAt(490, [beat], { rampS: 0.012, mode: 'sawtooth' }))).toBeUndefined();
});

describe('a sawtooth with a pulse', () => {
  const SAWTOOTH = { mode: 'sawtooth', rampS: 0.01 };
  const pulse = (atS: number) => (atS < 0.0003 ? 0.5 : 0);

  it('leaves out the ringing after the fly-back, which would clip', async () => {
    const ringing = (atS: number) => (atS < 0.0006 ? Math.sign(Math.sin(2e4 * atS)) : 0);
    const path = benchWav({ sawtooth: true }, 0.5, ({ atS, i }) => [pulse(atS), ringing(atS) || i]);
    expect(await readingOf(path, SAWTOOTH)).toMatchObject({ targets: [{ rangeM: expect.closeTo(6, 2) }], warned: [] });
  });

  it('drops a ramp in which the card gave silence', async () => {
    const path = benchWav({ sawtooth: true }, 0.5, ({ atS, i }, n) => [pulse(atS), n > 5000 && n < 5040 ? 0 : i]);
    expect((await readingOf(path, SAWTOOTH)).warned).toEqual(['loss']);
  });
});
