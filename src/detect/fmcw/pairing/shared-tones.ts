import { Tone } from '../tone.js';

/** The mix is off in the same direction for many sweeps, so a filter must trust it less than its error says. */
const PERSISTENCE = 3;

/**
 * Where targets cross, one tone stands for two of them on one ramp while the other ramp still tells them apart.
 * This gives each track its own copy of that tone, as uncertain as the mix makes it.
 */
export function shareAmongTracks(tones: readonly Tone[], expectedHz: readonly number[]): readonly Tone[] {
  if (expectedHz.length < 2) return tones;
  const nearest = expectedHz.map((hz) => {
    const within = tones.filter((tone) => Math.abs(tone.hz - hz) < tone.maskHz);
    return within.sort((a, b) => Math.abs(a.hz - hz) - Math.abs(b.hz - hz))[0];
  });
  if (nearest.every((tone, track) => !tone || nearest.indexOf(tone) === track)) return tones;
  return tones.flatMap((tone) => {
    const claimsHz = expectedHz.filter((_, track) => nearest[track] === tone);
    if (claimsHz.length < 2) return [tone];
    const sdHz = Math.hypot(tone.sdHz, PERSISTENCE * (Math.max(...claimsHz) - Math.min(...claimsHz)));
    return claimsHz.map((_, copy) => new Tone({ ...tone, sdHz, copy: copy > 0, shared: true }));
  });
}
