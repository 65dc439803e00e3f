import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { McapIndexedReader, TempBuffer } from '@mcap/core';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { beatnote, parseCsv } from '../support/cli.js';
import { fixture, tempFile, tempFolder } from '../support/folder.js';
import { some } from '../support/quick.js';
import { record } from '../support/recording.js';
import { readAll } from '../support/scenes.js';

const indexed = (path: string) => McapIndexedReader.Initialize({ readable: new TempBuffer(readFileSync(path)) });

it('has an index, and the rows of the logs as topics with a JSON schema', async () => {
  const detections = join(tempFolder(), 'a.csv');
  const { path, stdout } = await record('mock:walker', '--detections', detections);
  const reader = await indexed(path);
  expect([reader.chunkIndexes.length > 2, reader.metadataIndexes.length]).toEqual([true, 1]);
  for (const [topic, csv] of [
    ['/tracks', stdout],
    ['/detections', readFileSync(detections, 'utf8')],
  ]) {
    const channel = [...reader.channelsById.values()].find((one) => one.topic === topic);
    const schema = reader.schemasById.get(channel.schemaId);
    expect([channel.messageEncoding, schema.encoding]).toEqual(['json', 'jsonschema']);
    expect(Object.keys(JSON.parse(Buffer.from(schema.data).toString()).properties).join()).toBe(csv.split('\n')[0]);
    const messages = [];
    for await (const { data } of reader.readMessages({ topics: [topic], validateCrcs: true }))
      messages.push(JSON.parse(Buffer.from(data).toString()));
    expect(messages).toEqual(
      parseCsv(csv).map((row) => Object.fromEntries(Object.entries(row).filter(([, cell]) => cell !== null))),
    );
    expect(reader.statistics.channelMessageCounts.get(channel.id)).toBe(BigInt(messages.length));
  }
});

it.each(some(['recording-v1.mcap', 'recording-v2.mcap']))(
  'goes on after damage in the middle of %s, and counts what it lost',
  async (name) => {
    const bytes = readFileSync(fixture(name));
    const whole = await readAll(fixture(name));
    expect([whole.warned, whole.frames.at(-1).tracks.length > 0]).toEqual([[], true]);
    const place = fc.integer({ min: bytes.length >> 2, max: bytes.length >> 1 });
    const damage = fc.constantFrom([1, 0], [0, 1], [512, 512], [700, 0]);
    await fc.assert(
      fc.asyncProperty(place, damage, async (at, [cut, zeros]) => {
        const damaged = Buffer.concat([bytes.subarray(0, at), Buffer.alloc(zeros), bytes.subarray(at + cut)]);
        const { frames, lostSweeps, warned } = await readAll(tempFile('a.mcap', damaged));
        expect([frames.length + lostSweeps, frames.at(-1).timeS]).toEqual([
          whole.frames.length,
          whole.frames.at(-1).timeS,
        ]);
        expect(lostSweeps).toBeLessThanOrEqual(whole.frames.length / 2);
        if (lostSweeps > 0) expect(warned).toEqual(['damaged-file']);
      }),
      { numRuns: 30 },
    );
  },
);

it('starts partway, at a time or a date, and reads nothing in between', async () => {
  const { path, stdout } = await record('mock:bench', '--duration', '8s');
  const bytes = readFileSync(path);
  const { chunkIndexes } = await indexed(path);
  // A replay that came upon this chunk would refuse the file.
  bytes.write('\x03\0\0\0lz4', Number(chunkIndexes[3].chunkStartOffset) + 37, 'latin1');
  const trapped = tempFile('a.mcap', bytes);
  const { time_utc } = parseCsv(stdout).find(({ t_s }) => t_s > 6);
  for (const from of ['6s', time_utc]) {
    const { frames, warned, lostSweeps } = await readAll(trapped, { from, durationS: 1 });
    expect([frames[0].timeS, frames.at(-1).timeS, warned, lostSweeps]).toEqual([
      expect.closeTo(6, 1),
      expect.closeTo(7, 1),
      [],
      0,
    ]);
  }
  expect((await beatnote('run', path, '--from', '1min')).stderr).toMatch(/ends at 8.0 s .*earlier --from/);
});

it('starts partway in a file that has no index', async () => {
  const { frames } = await readAll(fixture('recording-v1.mcap'));
  const from = `${frames[4].timeS - 1e-4}s`;
  expect((await readAll(fixture('recording-v1.mcap'), { from })).frames).toHaveLength(frames.length - 4);
});
