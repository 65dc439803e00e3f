import { expect, it } from 'vitest';
import type { Capture } from '../../src/model/sweep.js';
import { ClockSteering } from '../../src/sources/clock-steering.js';

const EPOCH_S = 1.8e9;

/** A device whose clock runs at `pace`, on a link with up to 30 ms of delay. It gives the error of each date. */
async function steered(pace: number, durationS: number, setS = (_: number) => 0, stallS = (_: number) => 0) {
  let [nowS, takenS] = [0, 0];
  const warnings: string[] = [];
  const host = { nowS: () => nowS, unixS: () => EPOCH_S + nowS + setS(nowS) };
  async function* captures() {
    for (let k = 0; k < 10 * durationS; k++) {
      takenS = k / 10;
      nowS = Math.max(nowS, takenS + 0.01 * (k % 4) + stallS(takenS));
      yield { timeS: pace * takenS, unixTimeS: EPOCH_S + pace * takenS } as Capture;
    }
  }
  const errorsS: number[] = [];
  for await (const { timeS, unixTimeS } of new ClockSteering(
    'it',
    ({ message }) => warnings.push(message),
    host,
  ).steered(captures())) {
    expect(timeS).toBe(pace * takenS);
    errorsS.push(unixTimeS - EPOCH_S - takenS - setS(nowS));
  }
  return { errorsS, warnings };
}

it("keeps the dates of a resonator that is 0.5% off to the computer's clock, with no warning", async () => {
  const { errorsS, warnings } = await steered(1.005, 1000);
  expect(Math.max(...errorsS.map(Math.abs))).toBeLessThan(0.1);
  expect(warnings).toEqual([]);
});

it("follows when the computer's clock is set", async () => {
  const { errorsS, warnings } = await steered(1, 20, (nowS) => (nowS > 10 ? 3600 : 0));
  expect([errorsS.at(-1), warnings]).toEqual([expect.closeTo(0, 1), []]);
});

it('warns of a clock that is twice too slow, and not of a link that stalls', async () => {
  expect((await steered(0.5, 6)).warnings).toEqual([
    expect.stringMatching(/runs at 0.5\d* times .* velocities read (1.9|2.0)\d* times/),
  ]);
  expect((await steered(1, 20, undefined, (takenS) => (takenS === 5 ? 4 : 0))).warnings).toEqual([]);
});
