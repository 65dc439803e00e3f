import { once } from 'node:events';
import { connect } from 'node:net';
import { BeatnoteError, messageOf, systemCodeOf, usageError } from '../../../model/errors.js';
import { SYSTEM_CLOCK } from './clock.js';
import type { Link } from './link.js';

const CONNECT_TIMEOUT_MS = 5000;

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

export async function openTcpLink(address: string, signal?: AbortSignal, usualPort?: number): Promise<Link> {
  const socket = connect({ ...parseAddress(address, usualPort), noDelay: true });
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
