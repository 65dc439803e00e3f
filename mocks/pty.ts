import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { Duplex } from 'node:stream';
import { setTimeout } from 'node:timers/promises';
import { BeatnoteError } from '../src/model/errors.js';
import { SYSTEM_CLOCK } from '../src/sources/devices/links/clock.js';
import type { Link } from '../src/sources/devices/links/link.js';

const POLL_MS = 10;

/** A new pseudo-terminal, made by socat. The link's name is the path in `folder` that a serial client opens. */
export async function openPty(folder: string): Promise<Link> {
  // socat gives meaning to punctuation in an address, so the folder goes in as its working directory.
  const socat = spawn('socat', ['pty,rawer,link=radar', 'stdio'], { cwd: folder, stdio: ['pipe', 'pipe', 'ignore'] });
  const ended = new Promise((resolve) => socat.on('close', resolve));
  const close = async (): Promise<void> => {
    socat.kill();
    socat.stdout.destroy();
    await ended;
  };

  const path = join(folder, 'radar');
  try {
    await once(socat, 'spawn');
    while (!existsSync(path)) {
      if (socat.exitCode !== null || socat.signalCode !== null) throw new Error('socat ended');
      await setTimeout(POLL_MS);
    }
  } catch (cause) {
    await close();
    throw new BeatnoteError('link', 'cannot make a pty: socat is missing or failed; install it, or use --listen', {
      cause,
    });
  }
  const stream = Duplex.from({ readable: socat.stdout, writable: socat.stdin });
  return { name: path, stream, clock: SYSTEM_CLOCK, close };
}
