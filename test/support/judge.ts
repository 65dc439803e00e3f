import { type Scene, truthAt } from '../../mocks/index.js';
import { mean } from '../../src/dsp/statistics.js';
import type { Track } from '../../src/index.js';
import { pairUp } from '../../src/testing/score/score.js';

const SETTLE_S = 0.5;
const COAST_S = 1;

export const rms = (values: number[]) => Math.sqrt(mean(values.map((value) => value ** 2)));

const shareOf = <T>(items: T[], test: (item: T) => boolean) => items.filter(test).length / items.length;

interface Run {
  scene: Scene;
  frames: { timeS: number; tracks: readonly Track[] }[];
}

/**
 * Holds tracks against a scene's truth. A row is a ghost if no target lies within `reach` of it, in metres and in
 * metres a second, unless it coasts just after its target left. Each target's figures start once it has been in view
 * for half a second.
 */
export function judge({ scene, frames }: Run, reach = 0.5) {
  const looks = new Map(scene.targets.map(({ name }) => [name, [] as ReturnType<typeof lookAt>[]]));
  const lastRealS = new Map<number, number>();
  let ghosts = 0;
  for (const { timeS, tracks } of frames) {
    const truths = truthAt(scene, timeS);
    const matches = pairUp(truths, tracks, distanceOf, reach);
    truths.forEach((truth) => {
      const track = matches.get(truth);
      if (track) lastRealS.set(track.id, timeS);
      const settled = truthAt(scene, timeS - SETTLE_S).some(({ name }) => name === truth.name);
      if (settled) looks.get(truth.name)?.push(track && lookAt(track, truth));
    });
    const excuseS = ({ state }: Track) => (state === 'coasting' ? COAST_S : 0);
    ghosts += tracks.filter((track) => timeS - (lastRealS.get(track.id) ?? -Infinity) > excuseS(track)).length;
  }
  return { ghosts, targets: Array.from(looks, ([name, all]) => ({ name, ...figuresOf(all) })) };
}

type Place = Pick<Track, 'rangeM' | 'velocityMps'>;

const distanceOf = (a: Place, b: Place) => Math.hypot(a.rangeM - b.rangeM, a.velocityMps - b.velocityMps);

function lookAt(track: Track, truth: Place) {
  return { ...track, errorM: track.rangeM - truth.rangeM, errorMps: track.velocityMps - truth.velocityMps };
}

function figuresOf(all: ReturnType<typeof lookAt>[]) {
  const seen = all.filter(Boolean);
  const measured = seen.filter(({ state }) => state === 'measured');
  return {
    seenShare: seen.length / all.length,
    ids: new Set(seen.map(({ id }) => id)).size,
    rangeRmsM: rms(measured.map(({ errorM }) => errorM)),
    velocityRmsMps: rms(measured.map(({ errorMps }) => errorMps)),
    rangeWithinTwoSds: shareOf(seen, ({ errorM, rangeSdM }) => Math.abs(errorM) <= 2 * rangeSdM),
    velocityWithinTwoSds: shareOf(seen, ({ errorMps, velocitySdMps }) => Math.abs(errorMps) <= 2 * velocitySdMps),
    rangeSdOverError: rms(measured.map(({ rangeSdM }) => rangeSdM)) / rms(measured.map(({ errorM }) => errorM)),
    velocitySdOverError:
      rms(measured.map(({ velocitySdMps }) => velocitySdMps)) / rms(measured.map(({ errorMps }) => errorMps)),
  };
}

/** The frames behind a log of tracks from the mock, with those that had no rows. */
export function framesOf(rows: Record<string, unknown>[], { waveform: { rampS } }: Scene, durationS: number) {
  return Array.from({ length: Math.floor(durationS / (2 * rampS)) }, (_, sweep) => {
    const timeS = (2 * sweep + 1) * rampS;
    const tracks = rows
      .filter((row) => Math.abs(Number(row.t_s) - timeS) < 1e-6)
      .map((row) => ({ id: row.track_id, state: row.state, rangeM: row.range_m, velocityMps: row.velocity_mps }));
    return { timeS, tracks: tracks as Track[] };
  });
}
