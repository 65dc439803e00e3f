import { createHash, randomUUID } from 'node:crypto';
import { closeSync, constants, existsSync, mkdirSync, openSync, realpathSync } from 'node:fs';
import { createServer } from 'node:net';
import { basename, dirname, join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { BeatnoteError, fileError, systemCodeOf } from '../model/errors.js';

// These locks are the system's own, so they end with their process however it ends, and leave no file behind. The libraries
// for this either leave a lock after `kill -9`, or need native code.

/** The flag with which macOS and the BSDs lock a file as they open it. */
const O_EXLOCK = 0x20;
/** Some versions of Node pad the name of an abstract socket, so it is given its full length. */
const SOCKET_NAME_BYTES = 107;
const [PATIENCE_MS, RETRY_MS] = [10_000, 20];

export type Unlock = () => void;

/** Locks a file that is open for writing. It gives nothing if another writer has it. */
export const tryLock = (path: string): Unlock | undefined => lock(`file ${realpathSync(path)}`, path);

export const beingWritten = (path: string): BeatnoteError =>
  new BeatnoteError('file', `${path} is being written by another run; wait for that to end, or name another file`);

export function makeFolderOf(path: string): void {
  // Windows refuses to make a drive's root, even though it exists.
  if (!existsSync(dirname(path))) mkdirSync(dirname(path), { recursive: true });
}

/** Waits its turn to read a file and write it again. The file need not exist, and may be replaced. */
export async function inTurn<T>(path: string, change: () => Promise<T>): Promise<T> {
  try {
    makeFolderOf(path);
  } catch (error) {
    throw fileError('write', path, error);
  }
  const real = existsSync(path) ? realpathSync(path) : join(realpathSync(dirname(path)), basename(path));
  for (const untilMs = Date.now() + PATIENCE_MS; Date.now() < untilMs; await setTimeout(RETRY_MS)) {
    const unlock = lock(`turn ${real}`, dirname(real));
    if (unlock) return change().finally(unlock);
  }
  throw beingWritten(path);
}

/** Where the system offers no lock, the writer goes on without one. */
function lock(key: string, existing: string): Unlock | undefined {
  const none = (): void => undefined;
  // Where not even a new name can be had, nobody is holding this one.
  if (process.platform === 'linux' || process.platform === 'win32')
    return holdName(key) ?? (canHoldNames() ? undefined : none);
  try {
    const descriptor = openSync(existing, constants.O_RDONLY | constants.O_NONBLOCK | O_EXLOCK);
    return (): void => closeSync(descriptor);
  } catch (error) {
    return systemCodeOf(error) === 'EAGAIN' ? undefined : none;
  }
}

/** Only one process at a time can have the name of an abstract socket on Linux, or of a pipe on Windows. */
function holdName(key: string): Unlock | undefined {
  const name = `beatnote-${createHash('sha256').update(key).digest('hex')}`;
  const path = process.platform === 'win32' ? `\\\\.\\pipe\\${name}` : `\0${name}`.padEnd(SOCKET_NAME_BYTES, '-');
  const server = createServer((socket) => socket.destroy()).on('error', () => undefined);
  server.listen({ path, exclusive: true }).unref();
  return server.listening ? (): void => void server.close() : undefined;
}

function canHoldNames(): boolean {
  const unlock = holdName(randomUUID());
  unlock?.();
  return unlock !== undefined;
}
