import { join } from 'node:path';
import { beatnote } from './cli.js';
import { tempFolder } from './folder.js';

/** Records a second of a source, unless told otherwise, with its tracks on stdout. */
export async function record(...args: string[]) {
  const path = join(tempFolder(), 'run.mcap');
  return {
    path,
    ...(await beatnote('run', '--duration', '1s', '--speed', 'max', ...args, '--record', path, '--csv', '-')),
  };
}
