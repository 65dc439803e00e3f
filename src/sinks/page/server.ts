import { once } from 'node:events';
import { readFile } from 'node:fs/promises';
import { createServer, type IncomingMessage, type Server, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { pipeline } from 'node:stream/promises';
import { packagePath } from '../../config/supplied.js';
import { BeatnoteError, fileError, messageOf, systemCodeOf } from '../../model/errors.js';
import { type PageCommand, ROUTES } from './protocol.js';
import { parseCommand } from './requests.js';

const LOOPBACK = '127.0.0.1';
/** Fixed, so that an open page finds the next run by itself. */
const USUAL_PORT = 8424;
/** Any other name is a foreign site that has pointed its DNS here. The port may be a tunnel's. */
const OWN_HOST = /^(127\.0\.0\.1|localhost)(:\d+)?$/i;
const MOST_COMMAND_BYTES = 4096;
const MOST_CONNECTIONS = 64;

const FILES: Record<string, readonly [name: string, type: string]> = {
  '/': ['index.html', 'text/html'],
  '/page.js': ['page.js', 'text/javascript'],
  '/page.css': ['page.css', 'text/css'],
};

const HEADERS = {
  'Content-Security-Policy': "default-src 'self'; img-src data:; frame-ancestors 'none'; base-uri 'none'",
  'Cross-Origin-Resource-Policy': 'same-origin',
  'X-Content-Type-Options': 'nosniff',
  'Cache-Control': 'no-store',
};

const DOWNLOADS = { tracks: 'text/csv', passes: 'text/csv', profile: 'application/toml' } as const;
export type Download = keyof typeof DOWNLOADS;

export type Content = Iterable<Buffer | string> | AsyncIterable<string>;

/** What the routes lead to. */
export interface Site {
  /** Takes an open event stream, and keeps it until it closes. */
  watch(stream: ServerResponse): void;
  execute(command: PageCommand): Promise<void>;
  download(name: Download): Promise<Content>;
}

export interface PageServer {
  readonly url: string;
  close(): Promise<void>;
}

/** With no port it takes the usual one, or any other if that is in use. */
export async function servePage(site: Site, port: number | undefined): Promise<PageServer> {
  const files = await loadFiles();
  const server = createServer({ noDelay: true }, (request, response) => {
    route(site, files, request, response).catch((error) => {
      if (response.headersSent) response.destroy();
      else answer(response, error instanceof BeatnoteError ? 422 : 500, messageOf(error));
    });
  });
  server.maxConnections = MOST_CONNECTIONS;
  await listen(server, port);
  return {
    url: `http://${LOOPBACK}:${(server.address() as AddressInfo).port}/`,
    async close(): Promise<void> {
      server.close().closeAllConnections();
      await once(server, 'close');
    },
  };
}

async function loadFiles(): Promise<Map<string, Buffer>> {
  const files = new Map<string, Buffer>();
  for (const [route, [name]] of Object.entries(FILES)) {
    const path = packagePath('dist', 'web', name);
    files.set(route, await readFile(path).catch((error) => Promise.reject(fileError('read', path, error))));
  }
  return files;
}

async function listen(server: Server, port: number | undefined): Promise<void> {
  try {
    await once(server.listen(port ?? USUAL_PORT, LOOPBACK), 'listening');
  } catch (cause) {
    if (port === undefined) return listen(server, 0);
    const fault = systemCodeOf(cause) === 'EADDRINUSE' ? 'it is in use' : messageOf(cause);
    throw new BeatnoteError('link', `cannot serve the page on port ${port}: ${fault}; use --web 0 for any free one`);
  }
}

async function route(
  site: Site,
  files: Map<string, Buffer>,
  request: IncomingMessage,
  response: ServerResponse,
): Promise<void> {
  const { host = '', origin = `http://${host}` } = request.headers;
  if (!OWN_HOST.test(host) || origin !== `http://${host}`) {
    return answer(response, 403, `this page is only for ${LOOPBACK}; open the address that beatnote printed`);
  }
  const [path] = (request.url ?? '').split('?');
  const head = (type: string, more = {}): ServerResponse =>
    response.writeHead(200, { ...HEADERS, ...more, 'Content-Type': `${type}; charset=utf-8` });
  if (request.method === 'POST' && path === ROUTES.control) return takeCommand(site, request, response);
  if (request.method !== 'GET') return answer(response, 405, 'only GET is allowed here');
  if (path === ROUTES.pictures) return site.watch(head('text/event-stream'));
  const name = (Object.keys(DOWNLOADS) as Download[]).find((one) => ROUTES[one] === path);
  if (name) {
    const content = await site.download(name);
    return pipeline(
      content,
      head(DOWNLOADS[name], { 'Content-Disposition': `attachment; filename="${path.slice(1)}"` }),
    );
  }
  if (!files.has(path)) return answer(response, 404, 'there is nothing here; the page is at /');
  head(FILES[path][1]).end(files.get(path));
}

async function takeCommand(site: Site, request: IncomingMessage, response: ServerResponse): Promise<void> {
  // No other site can send this type without asking first, and the asking is refused.
  if (request.headers['content-type'] !== 'application/json') return answer(response, 415, 'send application/json');
  if (!(Number(request.headers['content-length']) <= MOST_COMMAND_BYTES)) {
    response.setHeader('Connection', 'close');
    return answer(response, 413, `a command must state its length, of at most ${MOST_COMMAND_BYTES} bytes`);
  }
  await site.execute(parseCommand(Buffer.concat(await request.toArray()).toString()));
  answer(response, 200, 'done');
}

function answer(response: ServerResponse, status: number, text: string): void {
  response.writeHead(status, { ...HEADERS, 'Content-Type': 'text/plain; charset=utf-8' }).end(text);
}
