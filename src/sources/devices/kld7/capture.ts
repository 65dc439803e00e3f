import { overlaid } from '../../../config/options.js';
import { Goertzel } from '../../../dsp/goertzel.js';
import { median, wrapAngle } from '../../../dsp/statistics.js';
import { Window } from '../../../dsp/window.js';
import { BeatnoteError, usageError } from '../../../model/errors.js';
import { note, warning } from '../../../model/notice.js';
import type { FskFrame } from '../../../model/sweep.js';
import { Input } from '../../files/input.js';
import type { SourceContext, SweepSource } from '../../source.js';
import { describeSettings, FrameMaker, settingsAskedBy, signalsIn } from './frames.js';
import {
  FRAME_SAMPLES,
  isFromModule,
  type Packet,
  PacketCutter,
  type Settings,
  settingsIn,
  TOP_RANGES_M,
  TOP_SPEEDS_MPS,
  targetsIn,
} from './protocol.js';

/** The start of a capture shows its settings. A list of targets must agree with them within the angle, in so many frames. */
const [JUDGED_BYTES, MOST_ERROR_RAD, LEAST_FRAMES] = [2 ** 20, 0.3, 5];

export const isKld7Capture = (head: Buffer): boolean =>
  head.length >= 8 && isFromModule(head.toString('latin1', 0, 4), head.readUInt32LE(4));

export async function openKld7Capture(path: string, context: SourceContext): Promise<SweepSource> {
  const input = await Input.open(path, context.signal);
  return readKld7Capture(input, context).catch((error) => {
    input.close();
    throw error;
  });
}

/** The packets that a K-LD7 has sent, as they were saved from its port. */
export async function readKld7Capture(input: Input, { options, notify }: SourceContext): Promise<SweepSource> {
  const first = new PacketCutter().push(await input.peek(JUDGED_BYTES));
  if (!first.some(({ name }) => name === 'RADC'))
    throw new BeatnoteError('format', `${input.name} has no raw frames of a K-LD7; capture its RADC packets`);
  const block = first.find(({ name }) => name === 'RPST');
  const own = block ? settingsIn(block.payload) : settingsByTargets(first);
  const { carrier = 1, speed, range } = overlaid(settingsAskedBy(options), own ?? {});
  if (speed === undefined || range === undefined)
    throw usageError(
      `${input.name} does not say how the module was set; give its top range and speed, as in --max-range 5m --max-speed 100km/h`,
    );
  const how = block ? 'as it says' : own ? 'as its own targets show' : 'as stated';
  notify(note('settings', `K-LD7, set ${how}: ${describeSettings({ carrier, speed, range })}`));

  const maker = new FrameMaker({ carrier, speed, range });
  async function* frames(): AsyncGenerator<FskFrame> {
    const cutter = new PacketCutter();
    let raw: Packet | undefined;
    let isChecked = false;
    for (let chunk = await input.takeSome(); chunk.length > 0; chunk = await input.takeSome()) {
      for (const packet of cutter.push(chunk)) {
        if (packet.afterJunk && !isChecked) {
          raw = undefined;
          source.lostSweeps++;
          notify(
            warning(
              'damaged-file',
              `${input.name} has bytes that belong to no packet, so a frame is left out; copy it again`,
            ),
          );
        }
        isChecked = packet.name !== 'RADC';
        if (raw && (packet.name === 'DONE' || packet.name === 'RADC'))
          yield maker.frameOf(raw.payload, packet.name === 'DONE' ? packet.payload.readUInt32LE() : undefined);
        if (packet.name === 'DONE' || packet.name === 'RADC') raw = packet.name === 'RADC' ? packet : undefined;
      }
    }
    if (raw) yield maker.frameOf(raw.payload);
    if (cutter.heldBytes > 0)
      notify(warning('cut-file', `${input.name} ends in the middle of a packet, which is left out`));
  }
  const source = {
    sweeps: frames(),
    lostSweeps: 0,
    get progress(): number | undefined {
      return input.progress;
    },
    close: async (): Promise<void> => input.close(),
  };
  return source;
}

/** The top speed and range with which the module's strongest target has, in the raw frames, the phase of its stated range. */
function settingsByTargets(packets: readonly Packet[]): Partial<Settings> | undefined {
  const goertzel = new Goertzel(Window.hann(FRAME_SAMPLES), true);
  const listed = packets.flatMap(({ name, payload }, k) => {
    const raw =
      name === 'PDAT' ? packets.slice(Math.max(0, k - 2), k).findLast((one) => one.name === 'RADC') : undefined;
    const [target] = raw ? targetsIn(payload).sort((a, b) => b.levelDb - a.levelDb) : [];
    return raw && target ? { ...target, ...signalsIn(raw.payload) } : [];
  });
  const [best] = TOP_SPEEDS_MPS.flatMap((topMps, speed) => {
    const rads = listed.map(({ velocityMps, samples, hopped }) => {
      const [a, b] = [samples, hopped].map((signal) =>
        goertzel.load(signal).amplitudeAt((velocityMps / topMps) * (FRAME_SAMPLES / 2)),
      );
      return Math.atan2(b.im, b.re) - Math.atan2(a.im, a.re);
    });
    return TOP_RANGES_M.map((topM, range) => ({
      speed,
      range,
      errorRad: median(listed.map(({ rangeM }, k) => Math.abs(wrapAngle(rads[k] - (2 * Math.PI * rangeM) / topM)))),
    }));
  }).sort((a, b) => a.errorRad - b.errorRad);
  return listed.length >= LEAST_FRAMES && best.errorRad < MOST_ERROR_RAD
    ? { speed: best.speed, range: best.range }
    : undefined;
}
