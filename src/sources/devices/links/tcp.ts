import { once } from 'node:events';
import { connect } from 'node:net';
import { BeatnoteError, messageOf, systemCodeOf, usageError } from '../../../model/errors.js';
import { SYSTEM_CLOCK } from './clock.js';
import type { Link } from './link.js';

const CONNECT_TIMEOUT_MS = 5000;
const READ_BYTES = 65_536;

const CONNECT_FAULTS: Record<string, string> = {
  ECONNREFUSED: 'nothing listens there; start the server, or check the port number',
  ENOTFOUND: 'no such host; check its name',
};

function parseAddress(address: string, usualPort?: number): { host: string; port: number } {
  const url = URL.canParse(address) ? new URL(address) : undefined;
  const port = Number(url?.port || usualPort);
  if (!url?.hostname || !port) {
    const form = `${address.split(':')[0]}://HOST${usualPort ? '' : ':PORT'}`;
    throw usageError(`"${address}" is not a whole address: write ${form}`);
  }
  return { host: url.hostname.replace(/^\[|\]$/g, ''), port };
}

export interface TcpOptions {
  readonly signal?: AbortSignal;
  readonly usualPort?: number;
  /** A paused socket usually goes on waking for each packet. This one does not, but gives its bytes only as `data` events. */
  readonly sleepsWhenPaused?: boolean;
}

export async function openTcpLink(
  address: string,
  { signal, usualPort, sleepsWhenPaused }: TcpOptions = {},
): Promise<Link> {
  const onread = {
    buffer: Buffer.alloc(READ_BYTES),
    callback(length: number, buffer: Uint8Array): boolean {
      socket.emit('data', Buffer.from(buffer.subarray(0, length)));
      return true;
    },
  };
  const socket = connect({
    ...parseAddress(address, usualPort),
    noDelay: true,
    onread: sleepsWhenPaused ? onread : undefined,
  });
  const timer = setTimeout(
    () => socket.destroy(new Error(`no answer in ${CONNECT_TIMEOUT_MS / 1000} s; check the address`)),
    CONNECT_TIMEOUT_MS,
  );
  try {
    await once(socket, 'connect', { signal });
  } catch (cause) {
    socket.destroy();
    signal?.throwIfAborted();
    const fault = CONNECT_FAULTS[systemCodeOf(cause) ?? ''] ?? messageOf(cause);
    throw new BeatnoteError('link', `cannot connect to ${address}: ${fault}`, { cause });
  } finally {
    clearTimeout(timer);
  }
  return {
    name: address,
    stream: socket,
    clock: SYSTEM_CLOCK,
    async close(): Promise<void> {
      socket.destroy();
    },
  };
}
