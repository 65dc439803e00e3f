import type { LevelMeter } from '../dsp/level-meter.js';
import { type Notice, warning } from '../model/notice.js';

/** Of full scale: a sound card's own hiss, with nothing plugged in. */
const SILENT_SD = 1e-4;
/** Where sweeps can be cut, two channels may well share strong leakage or hum. */
const IDENTICAL_CORRELATIONS = { framed: 0.995, unframed: 0.9 } as const;

export function isSilent(sd: number): boolean {
  return !(sd > SILENT_SD);
}

/** A fault that leaves nothing else worth examining. */
export function wiringFaultOf(meter: LevelMeter, state: keyof typeof IDENTICAL_CORRELATIONS): Notice | undefined {
  if (meter.levels.every(({ sd }) => isSilent(sd))) {
    return warning('silence', 'every channel is silent; check the power, the leads, and that the input is not muted');
  }
  const twins = meter.levels.findIndex(
    ({ sd, likeNext }) => !isSilent(sd) && Math.abs(likeNext) > IDENTICAL_CORRELATIONS[state],
  );
  if (twins < 0) return undefined;
  const advice = 'the input may be mono, as most microphone sockets are, so use a stereo line input and lead';
  return warning('identical-channels', `channels ${twins + 1} and ${twins + 2} hold the same signal: ${advice}`);
}
