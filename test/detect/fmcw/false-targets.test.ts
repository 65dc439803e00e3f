import { describe, expect, it } from 'vitest';
import { tempFile } from '../../support/folder.js';
import { judge } from '../../support/judge.js';
import { some } from '../../support/quick.js';
import { readAll, sceneOf, solve } from '../../support/scenes.js';
import { BAND, listen, wavOf } from '../../support/wav.js';

const ONLY_THE_TARGET = { ghosts: 0, targets: [{ seenShare: 1, ids: 1 }] };

describe.each(['iq', 'real'])('with %s samples, no false target comes', (channels) => {
  it('from noise, offset and strong leakage', async () => {
    const run = solve({ radar: { channels, offset: '400mV', leakage: '-63dB' } }, 10);
    expect([judge(run).ghosts, run.warned]).toEqual([0, []]);
  });

  it.each(
    some([
      ['8ms', '50Hz'],
      ['8ms', '60Hz'],
      ['13ms', '50Hz'],
      ['20ms', '60Hz'],
    ]),
  )('from hum, with %s ramps and %s mains', async (ramp, mains) => {
    const run = solve({ radar: { channels, ramp, mains, hum: '100mV' }, target: [{ range: 12, velocity: 1 }] }, 3);
    expect(judge(run)).toMatchObject(ONLY_THE_TARGET);
  });

  it('from a steady spur', async () => {
    const keys = { target: [{ range: 8, velocity: 1 }] };
    const instants = listen(keys, 2).map(({ i, q, sync, timeS }) => {
      const spur = 0.1 * Math.sin(2 * Math.PI * 3217 * timeS);
      return channels === 'iq' ? [i + spur, q + spur, sync] : [i + spur, sync];
    });
    const run = await readAll(tempFile('spur.wav', wavOf(instants)), BAND);
    expect(judge({ scene: sceneOf(keys), ...run })).toMatchObject(ONLY_THE_TARGET);
  });

  it('from clipping, which is warned of', async () => {
    const run = solve({ radar: { channels }, target: [{ range: 3, velocity: 0.2, rcs: 60 }] }, 3);
    expect(judge(run)).toMatchObject(ONLY_THE_TARGET);
    expect(run.warned).toEqual(['clipping']);
  });
});

it('learns an I/Q imbalance from the signal, so that the mirror image goes', async () => {
  const keys = { radar: { q_gain: '3dB', q_skew: '15deg' }, target: [{ range: 6, velocity: 1, rcs: 5 }] };
  const run = solve(keys, 2);
  expect(judge(run)).toMatchObject(ONLY_THE_TARGET);
  expect(run.frames.slice(10).filter(({ detections }) => detections.length > 1).length).toBeLessThan(2);
});

it('warns when I and Q are exchanged, and --swap-iq mends it', async () => {
  const keys = { target: [{ range: 8, velocity: 1 }] };
  const path = tempFile('swapped.wav', wavOf(listen(keys, 1).map(({ i, q, sync }) => [q, i, sync])));
  const wrong = await readAll(path, BAND);
  expect([wrong.warned, wrong.frames.flatMap(({ tracks }) => tracks)]).toEqual([['mirrored'], []]);
  const mended = await readAll(path, { ...BAND, swapIq: true });
  expect(judge({ scene: sceneOf(keys), ...mended })).toMatchObject(ONLY_THE_TARGET);
});

it('finds no reflector in hum whose harmonics crowd each other, in step with 10 ms ramps', async () => {
  const radar = { channels: 'real', ramp: '10ms', mains: '50Hz', hum: '100mV' };
  expect(judge(solve({ radar }, 2)).ghosts).toBe(0);
});
