import { existsSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { BeatnoteError } from '../../../model/errors.js';

const ONE_CHANNEL = /^[IQ](?![IQ])/i;
const ONE_RAMP = /_(up|down)(?=[_.])/i;
/** The vendor's GUI names its logs for the mode. Their lines can look just like a triangle's. */
const OTHER_MODE = /(?<![a-z])(cw|sawtooth|dual_?rate)(?![a-z])/i;

/** The files of one log, in the order that makes their lines read I up, I down, Q up, Q down. */
export function filesOfLog(path: string, modeStated: boolean): string[] {
  const name = basename(path);
  const mode = OTHER_MODE.exec(name)?.[0];
  if (mode && !modeStated) {
    const advice = 'its lines do not tell; say what it holds with --mode fmcw, sawtooth or cw';
    throw new BeatnoteError('format', `${path} is named as a ${mode} log, and ${advice}`);
  }
  if (!ONE_CHANNEL.test(name)) return [path];

  const ramps = ONE_RAMP.test(name) ? ['_up', '_down'] : [undefined];
  const paths = ['i', 'q'].flatMap((channel) =>
    ramps.map((ramp) => {
      const twin = name.replace(ONE_CHANNEL, (found) => inCaseOf(found, channel));
      return join(dirname(path), ramp ? twin.replace(ONE_RAMP, (found) => inCaseOf(found, ramp)) : twin);
    }),
  );
  const missing = paths.find((twin) => !existsSync(twin));
  if (!missing) return paths;
  const advice = 'put it beside the other, or, if this file holds both channels, start its name with IQ';
  throw new BeatnoteError('file', `${path} is one part of a log, and ${missing} is missing; ${advice}`);
}

function inCaseOf(model: string, text: string): string {
  return model === model.toUpperCase() ? text.toUpperCase() : text;
}
