// A mock on a real socket, whose target is moved while your code watches it.
import { openRadar } from 'beatnote';
import { loadScene, serveMock } from 'beatnote/mocks';
import { expect, it, onTestFinished } from 'vitest';

it('sees the reflector move from 2.5 m to 4 m', async (): Promise<void> => {
  const mock = await serveMock(loadScene('bench'), { kind: 'tcp', port: 0 });
  onTestFinished(() => mock.close());
  const seenM = [];
  for await (const { tracks } of await openRadar(mock.source, { durationS: 10 })) {
    if (tracks.length !== 1 || Math.abs(tracks[0].rangeM - (seenM.at(-1) ?? 0)) < 1) continue;
    if (seenM.push(tracks[0].rangeM) === 2) break;
    mock.steer({ target: { name: 'reflector', range: '4m' } });
  }
  expect(seenM).toEqual([expect.closeTo(2.5, 1), expect.closeTo(4, 1)]);
});
