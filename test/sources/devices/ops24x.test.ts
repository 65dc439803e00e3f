import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { Ops24xMock } from '../../../mocks/modules/ops24x.js';
import { openRadar } from '../../../src/index.js';
import { lineCutter } from '../../../src/sources/devices/line-cutter.js';
import { parseReply } from '../../../src/sources/devices/ops24x/replies.js';
import { plugIn, tapped } from '../../support/bench-device.js';
import { judge } from '../../support/judge.js';
import { drive } from '../../support/modules.js';
import { needsShared } from '../../support/needs.js';
import { slow } from '../../support/quick.js';
import { sceneOf } from '../../support/scenes.js';

const SCENE = sceneOf({ target: [{ range: 8, velocity: -1, rcs: 20 }] });
const OPS = { device: 'ops24x', durationS: 2 };
const textOf = (lines: Uint8Array[]) => Buffer.concat(lines).toString();

function expectTheRange(run: Awaited<ReturnType<typeof drive>>) {
  expect(judge({ scene: SCENE, frames: run.frames.slice(-15) }, 0.15)).toMatchObject({
    ghosts: 0,
    targets: [{ seenShare: 1 }],
  });
}

// The start-up of the vendor's plotter, which waits for a brace after each command.
it.each([
  ['ops241-b', 'PI ?P Os OM s=320 s< OJ OR Of PA', /FMCW/],
  ['ops243-c', 'PI ?P Os OD oM s=320 s< x2 OJ oR Or Of of PA', /243.*ombo/],
  ['ops243-c', 'PI ?P OS Od OM S1 S< X1 OJ OR or Of of PA', /243.*ombo/],
  ['ops243-a', 'PI ?P Ob OS OM S1 S< OJ OR Of PA', /243.*oppler/],
] as const)("the %s mock serves the vendor's plotter: %s", (model, commands, product) => {
  const mock = new Ops24xMock(SCENE, model);
  const replies = Object.fromEntries(
    commands.split(' ').map((one) => [one, textOf(mock.receive(Buffer.from(`${one}\n`)))]),
  );
  for (const reply of Object.values(replies)) expect(reply).toMatch(/^\{.*\}\r\n$/);
  expect([replies['?P'], replies.OJ, replies.PA]).toEqual(
    [product, /utputFeature/, /PowerMode/].map((text) => expect.stringMatching(text)),
  );
  const [i, q] = textOf(mock.advance(0.05)).split('\r\n').map(parseReply);
  expect([i.I, q.Q]).toMatchObject([{ length: 512 }, { length: 512 }]);
});

it('the mock has the documented resolution, and its own speeds are positive when approaching', () => {
  const mock = new Ops24xMock(SCENE, 'ops243-c');
  expect(textOf(mock.receive(Buffer.from('?z')))).toBe('{"RangeResolution":0.3407,"RangeUnit":"m"}\r\n');
  expect(textOf(mock.advance(0.05))).toBe('"m",8.00\r\n1.00\r\n');
});

it.each(['ops241-b', 'ops243-c', 'ops243-c-signed'] as const)(
  'ranges with an %s whose owner saved odd settings, and writes no flash',
  async (model) => {
    const mock = new Ops24xMock(SCENE, model);
    for (const command of ['uF', 'US', 'x4', 's[', 'OF']) mock.receive(Buffer.from(command));
    const run = await drive(mock, OPS);
    expectTheRange(run);
    expect(run.warned).toEqual([]);
    expect(run.frames[0].waveform?.bandwidthHz).toBe(model === 'ops241-b' ? 240e6 : 220e6);
    expect([...mock.heard].filter((command) => command.startsWith('A'))).toEqual([]);
    expect(mock.running).toBe(false);
  },
);

it('sends one terminated command at a time, and goes on where one has no reply', async () => {
  const [mock, written] = [new Ops24xMock(SCENE, 'ops243-c'), [] as string[]];
  const receive = mock.receive.bind(mock);
  mock.receive = (bytes) => {
    written.push(textOf([bytes]));
    return receive(bytes).filter(() => written.at(-1) !== 'W0\n');
  };
  expectTheRange(await drive(mock, OPS));
  expect(written.filter((text) => !/^\n?[^\n]{2,6}\n$/.test(text))).toEqual([]);
});

it('ranges with I and Q in either order, through NULs and lines that are no JSON', async () => {
  const odd = tapped(new Ops24xMock(SCENE, 'ops243-c'), (line) => {
    const text = Buffer.from(line).toString();
    const raw = parseReply(text).Q as number[] | undefined;
    return [
      Buffer.from(raw ? `{"Alert": oops\r\n\0${JSON.stringify({ Q: raw.map((code) => 4095 - code) })}\r\n` : text),
    ];
  });
  expectTheRange(await drive(odd, OPS));
});

it.each(['{"I"', '{"Q"'])('never pairs across buffers when a line %s is lost', async (start) => {
  let lines = 0;
  const lossy = tapped(new Ops24xMock(SCENE, 'ops243-c'), (line) =>
    textOf([line]).startsWith(start) && ++lines === 9 ? [] : [line],
  );
  const run = await drive(lossy, OPS);
  expect([run.lostSweeps, run.warned]).toEqual([1, ['loss']]);
  expectTheRange(run);
});

it.each([
  ['ops243-a', undefined],
  ['ops243-c', 'cw'],
] as const)('gives the speed from an %s', async (model, mode) => {
  const { frames } = await drive(new Ops24xMock(SCENE, model), { ...OPS, mode, durationS: 0.2 });
  expect(frames[1].detections).toMatchObject([{ velocityMps: expect.closeTo(-1, 2) }]);
});

it("changes an OPS241-B's sweep while it runs", async () => {
  const radar = await openRadar(plugIn(new Ops24xMock(SCENE, 'ops241-b')), { device: 'ops24x' });
  expect(await radar.configure({ bandwidthHz: 120e6, rampS: 0.002 })).toMatchObject({
    bandwidthHz: 120e6,
    sampleRateHz: 256e3,
  });
  for await (const { detections } of radar) {
    // Doppler takes 0.4 m off.
    expect(detections).toMatchObject([{ rangeM: expect.closeTo(7.6, 1) }]);
    break;
  }
});

it.each([
  ['ops241-b', { bandwidthHz: 990e6, carrierHz: 24.5e9 }, /leaves the band/],
  ['ops241-b', { mode: 'cw' }, /an OPS241-B cannot do --mode cw; it does sawtooth/],
  ['ops243-c', { bandwidthHz: 100e6 }, /sweeps 220 MHz around 24.125 GHz only/],
] as const)('an %s refuses %j', async (model, options, message) => {
  const mock = new Ops24xMock(SCENE, model);
  await expect(drive(mock, { ...OPS, ...options })).rejects.toThrow(message);
  expect(mock.running).toBe(false);
});

slow('reads the lines of a real sensor', (context) => {
  const replies = lineCutter()(readFileSync(needsShared(context, 'recordings/ops24x/ops241a_watch.txt'))).map(
    parseReply,
  );
  expect(Object.assign({}, ...replies.slice(0, 12))).toMatchObject({
    Product: 'OPS241',
    SampleSize: 1024,
    speed: '-0.25',
  });
});
