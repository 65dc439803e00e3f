import { describe, expect, it } from 'vitest';
import {
  hasTwinAcrossZero,
  humLinesAt,
  isHarmonic,
  mirrors,
  runsThroughApex,
} from '../../../src/detect/fmcw/interference.js';
import { tempFile } from '../../support/folder.js';
import { readAll } from '../../support/scenes.js';
import { geometryOf, toneOf } from '../../support/tones.js';
import { BAND, listen, wavOf } from '../../support/wav.js';

const [real, iq] = [geometryOf(false), geometryOf(true)];

it('tells an echo from a spur by its phase at the apex', () => {
  const verdictOf = (downRad: number) =>
    [mirrors, runsThroughApex].map((test) => test(toneOf(12.3, 1), toneOf(12.3, downRad), real));
  expect(verdictOf(1)).toEqual([true, false]);
  // The down ramp is reversed in time, which negates the phase of a tone that takes no notice of it.
  expect(verdictOf(-1)).toEqual([false, true]);
});

it('tells pick-up from an echo and its image by the other side of the spectrum', () => {
  const tone = toneOf(12.3, 0);
  expect(hasTwinAcrossZero(tone, [tone, toneOf(-12.3, 0, 0.8)])).toBe(true);
  expect(hasTwinAcrossZero(tone, [tone, toneOf(-12.3, 0, 0.01)])).toBe(false);
});

it('knows the harmonics of the mains', () => {
  const hzOf = (hz: number) => humLinesAt(toneOf(hz / real.binHz, 0), real);
  expect([350, 420, 490].map(hzOf)).toEqual([[350], [420], []]);
  expect(humLinesAt({ bin: 253 / real.binHz, sdBins: 25 / real.binHz }, real)).toEqual([250, 300, 180]);
});

describe('a faint tone at twice the frequency of a loud one', () => {
  const loud = { ...toneOf(10.2, 0), phaseRad: 0.4, snr: 1e7 };
  const faint = (phaseRad: number, bin = 20.4) => ({ ...toneOf(bin, 0, 1e-3), phaseRad });

  it('is a harmonic in one real channel only if it has twice the phase', () => {
    expect([0.8, 0.8 + Math.PI, 2].map((rad) => isHarmonic(faint(rad), loud, [loud], real, false))).toEqual([
      true,
      true,
      false,
    ]);
  });

  it('is a harmonic with I and Q only if it is on both sides of zero', () => {
    expect(isHarmonic(faint(0.8), loud, [loud, faint(0, -20.4)], iq, false)).toBe(true);
    expect(isHarmonic(faint(0.8), loud, [loud], iq, false)).toBe(false);
  });
});

it('names a spur once, with its range, and tracks the reflector beside it', async () => {
  const heard = listen({ target: [{ range: 8, rcs: 1 }] }, 3);
  const withSpur = heard.map(({ i, sync }, n) => [i + 0.01 * Math.sin((2 * Math.PI * 4130 * n) / 48_000), sync]);
  const { frames, notices } = await readAll(tempFile('spur.wav', wavOf(withSpur)), BAND);
  expect(new Set(frames.flatMap(({ tracks }) => tracks.map(({ rangeM }) => rangeM.toFixed(0))))).toEqual(
    new Set(['8']),
  );
  expect(notices.filter(({ code }) => code === 'withheld').map(({ message }) => message)).toEqual([
    expect.stringMatching(/\d m\b.*spur/),
  ]);
});
