import { once } from 'node:events';
import { request } from 'node:http';
import { Writable } from 'node:stream';
import { expect, it } from 'vitest';
import { Feed } from '../../src/sinks/page/feed.js';
import { HISTORY_S, type Status } from '../../src/sinks/page/protocol.js';
import { beatnote } from '../support/cli.js';
import { startWeb } from '../support/page.js';

it('answers only its own host and origin, and only small orders of a known shape', async () => {
  const { url, port, order } = await startWeb('mock');
  const statusOf = async (path: string, headers: Record<string, string>, body?: string) => {
    const [response] = await once(
      request(url + path, { method: body ? 'POST' : 'GET', headers }).end(body),
      'response',
    );
    response.destroy();
    return response.statusCode;
  };
  const json = { 'content-type': 'application/json' };
  expect(await statusOf('', { host: `localhost:${port}` })).toBe(200);
  expect(await statusOf('', { host: `example.test:${port}` })).toBe(403);
  expect(await statusOf('pictures', { origin: 'http://example.test' })).toBe(403);
  expect(await statusOf('control', { ...json, origin: 'null' }, '{"pause":true}')).toBe(403);
  expect(await statusOf('control', { 'content-type': 'text/plain' }, '{"pause":true}')).toBe(415);
  expect(await statusOf('control', json, ' '.repeat(5000))).toBe(413);
  expect(await statusOf('control', json, '{')).toBe(422);
  expect(await statusOf('package.json', {})).toBe(404);
  expect(await (await order({ adjust: { search: { minRangeM: 9, maxRangeM: 2 } } })).text()).toMatch(
    /not under the greatest/,
  );
  expect((await order({ configure: { allowOutOfBand: true } })).status).toBe(422);
  expect((await order({ configure: { rampS: 0.004 } })).status).toBe(200);

  const second = await beatnote('run', 'mock', '--web', port);
  expect([second.code, second.stderr]).toEqual([1, expect.stringMatching(/in use; use --web 0/)]);
});

it('queues nothing for a page that has stopped reading, and gives it the recent past when it reads again', () => {
  const feed = new Feed();
  const sent: string[] = [];
  let release = () => {};
  feed.watch(
    new Writable({
      highWaterMark: 1,
      write(chunk, _, done) {
        sent.push(String(chunk));
        release = done;
      },
    }),
  );
  const send = () => feed.send(() => ({ status: {} as Status }));
  for (let k = 0; k < 10 * HISTORY_S * 16; k++) {
    feed.add({ fromS: k / 16, untilS: (k + 1) / 16, sweeps: 1, points: [] });
    send();
  }
  release();
  expect(sent).toHaveLength(1);
  send();
  const { columns } = JSON.parse(sent[1].replace('data: ', ''));
  expect([columns[0].untilS, columns.at(-1).untilS]).toEqual([9 * HISTORY_S, 10 * HISTORY_S]);
});
