import type { RadarOptions } from '../config/options.js';
import { resolveOptions } from '../config/resolve.js';
import { SIGMF_ENDING } from '../model/sample-type.js';
import { filesOfLog } from '../sources/devices/urad/log-files.js';
import { filesIn } from '../sources/files/channel-files.js';

/** Every file that a run may read, with its source first. Some of them need not exist. */
export async function inputsOf(source: string, given: RadarOptions): Promise<string[]> {
  const { profile, calibration, rampGenerator } = await resolveOptions({ ...given, onNotice: () => undefined });
  const scenes = [source, rampGenerator ?? ''].flatMap((name) => /^mock:(.+?)(@[^@/\\]+)?$/.exec(name)?.[1] ?? []);
  const halves = SIGMF_ENDING.test(source)
    ? ['meta', 'data'].map((half) => source.replace(SIGMF_ENDING, `.sigmf-${half}`))
    : [];
  return [...filesIn(source), ...twinsOf(source), ...halves, ...scenes, profile || [], calibration || []].flat();
}

/** Whether a name is a uRAD log's, and what is wrong with that, is found when it is opened. */
function twinsOf(source: string): string[] {
  try {
    return filesOfLog(source, true);
  } catch {
    return [];
  }
}
