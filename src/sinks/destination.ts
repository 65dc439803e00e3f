import { once } from 'node:events';
import { closeSync, fstatSync, openSync, truncateSync, writeFileSync } from 'node:fs';
import { beingWritten, makeFolderOf, tryLock } from '../config/lock.js';
import { fileError, systemCodeOf } from '../model/errors.js';

/** Somewhere to send whole lines or records. */
export interface Destination {
  /** Resolves to false once nobody is reading any more. */
  write(data: string | Uint8Array): Promise<boolean>;
  close(): void;
}

/** Writes a file that is made in one piece, in place of any that is there. */
export async function writeWhole(path: string, text: string): Promise<void> {
  const file = fileDestination(path, 'w');
  await file.write(text).finally(() => file.close());
}

/** Writes at once and unbuffered, so that a run that is killed, or fills the disk, leaves whole lines. A second writer is refused. */
export function fileDestination(path: string, flags: 'wx' | 'w' | 'a'): Destination {
  const attempt = <T>(action: () => T): T => {
    try {
      return action();
    } catch (error) {
      throw fileError('write', path, error);
    }
  };
  const descriptor = attempt(() => {
    makeFolderOf(path);
    // A file is emptied only once it is known that nobody else is writing it.
    return openSync(path, flags === 'wx' ? 'ax' : 'a');
  });
  const found = fstatSync(descriptor);
  const unlock = found.isFile() ? attempt(() => tryLock(path)) : (): void => undefined;
  if (!unlock) {
    closeSync(descriptor);
    throw beingWritten(path);
  }
  if (found.isFile() && flags === 'w') attempt(() => truncateSync(path, 0));
  let wholeBytes = fstatSync(descriptor).size;
  return {
    async write(data: string | Uint8Array): Promise<boolean> {
      try {
        writeFileSync(descriptor, data);
      } catch (error) {
        if (systemCodeOf(error) === 'EPIPE') return false;
        // By its path, since Windows cannot shorten a file through a descriptor that appends.
        if (found.isFile()) attempt(() => truncateSync(path, wholeBytes));
        throw fileError('write', path, error);
      }
      wholeBytes += Buffer.byteLength(data);
      return true;
    },
    close(): void {
      closeSync(descriptor);
      unlock();
    },
  };
}

export function stdoutDestination(): Destination {
  let failure: unknown;
  process.stdout.on('error', (error) => {
    failure = error;
  });
  return {
    async write(data: string | Uint8Array): Promise<boolean> {
      if (!failure && !process.stdout.write(data)) await once(process.stdout, 'drain').catch(() => undefined);
      // A closed pipe, as after `| head`, is the reader saying that it has enough.
      if (failure && systemCodeOf(failure) !== 'EPIPE') throw fileError('write', 'standard output', failure);
      return !failure;
    },
    close: (): void => undefined,
  };
}
