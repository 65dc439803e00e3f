import { encodeMessage } from '../../../firmware-protocol/codec.js';
import { FrameDecoder, PROTOCOL_VERSION } from '../../../firmware-protocol/framing.js';
import { Ability, type Settings, Tuning } from '../../../firmware-protocol/messages.js';
import { median } from '../../dsp/statistics.js';
import { printable } from '../../model/text.js';
import { blocksIn, describe } from './probe.js';
import {
  CHANNEL_ABILITIES,
  type DeviceUnderTest,
  expectRefusal,
  expectReply,
  expectThat,
  MODE_ABILITIES,
  type Rule,
  Skip,
  TUNING_ABILITIES,
} from './rule.js';

/** The protocol's limit, and what a USB bridge and the computer may add to it. */
const [ANSWER_S, LINK_DELAY_S] = [0.1, 0.03];
/** An answer that should not come is waited for this long. */
const SILENCE_S = 0.25;
const [IDENTIFY, CONFIGURE, UNKNOWN, DONE] = [0x01, 0x02, 0x7e, 0x83];

async function expectSilence({ probe }: DeviceUnderTest, bytes: Uint8Array, what: string): Promise<void> {
  probe.write(bytes, what);
  const [answer] = await probe.wait(SILENCE_S);
  expectThat(!answer, `no answer to ${what}`, answer?.message ?? answer?.frame);
}

/** A refused command must leave the settings as they were. */
async function expectRefusals(
  device: DeviceUnderTest,
  reason: 'outOfRange' | 'unsupported',
  changes: readonly Partial<Settings>[],
): Promise<string> {
  for (const change of changes) {
    const before = (await device.configure()).settings;
    const reply = await device.probe.ask({ type: 'configure', settings: await device.settings(change) });
    expectRefusal(reply, reason, describe(change));
    const after = await device.inForce();
    expectThat(describe(after) === describe(before), 'a refusal to change nothing', after);
  }
  return `refused ${changes.map(describe).join(', ')}`;
}

/** These leave the transmitter off. */
export const STOPPED_RULES: readonly Rule[] = [
  {
    name: 'identity',
    text: 'Its identity has limits that can be met, and a name of at most 32 ASCII characters',
    async run({ identity }: DeviceUnderTest): Promise<string> {
      const { name, limits } = identity;
      const { abilities, adcBits, dacBits, clockHz, minWordTicks, maxSampleTicks, minRampSamples, maxRampSamples } =
        limits;
      for (const group of [MODE_ABILITIES, CHANNEL_ABILITIES, TUNING_ABILITIES])
        expectThat(
          group.some((ability) => abilities & ability),
          'at least one mode, one way of sampling and one tuning',
          limits,
        );
      expectThat(
        adcBits <= 16 && (adcBits > 0 || !(abilities & (Ability.real | Ability.iq))),
        'adcBits of 1 to 16',
        limits,
      );
      expectThat(dacBits > 0 || !(abilities & Ability.dacCodes), 'dacBits, since it takes DAC codes', limits);
      const isOrdered =
        minWordTicks <= maxSampleTicks &&
        minRampSamples <= maxRampSamples &&
        limits.minFrequencyKhz <= limits.maxFrequencyKhz;
      expectThat(clockHz > 0 && isOrdered, 'a clock, and each least value under its greatest', limits);
      expectThat(/^[ -~]{0,32}$/.test(name), 'a short ASCII name', { name });
      return `"${printable(name)}", with ${adcBits} bits and a clock of ${clockHz} Hz`;
    },
  },
  {
    name: 'boot',
    text: 'A device boots stopped, and refuses start (6) until the first configure',
    async run({ probe, identity }: DeviceUnderTest): Promise<string> {
      if (identity.settings.generation !== 0) throw new Skip('it has been configured before; reset it to try this');
      expectThat(blocksIn(probe.heard).length === 0, 'nothing unasked', blocksIn(probe.heard)[0]);
      const { carrierKhz, bandwidthHz } = identity.settings;
      const { minFrequencyKhz, maxFrequencyKhz } = identity.limits;
      if (
        maxFrequencyKhz > 0 &&
        carrierKhz > 0 &&
        Math.max(minFrequencyKhz - carrierKhz, carrierKhz - maxFrequencyKhz) + bandwidthHz / 2e3 > 0
      )
        throw new Skip('its default sweep lies outside its own band, so it is not asked to start');
      expectRefusal(await probe.ask({ type: 'start' }), 'state', 'start');
      return 'silent, and not to be started';
    },
  },
  {
    name: 'answer-time',
    text: 'A device answers within 100 ms',
    async run({ probe }: DeviceUnderTest): Promise<string> {
      const takenS: number[] = [];
      while (takenS.length < 5) {
        const askedS = probe.nowS;
        expectReply(await probe.ask({ type: 'identify' }), 'identity', 'identify');
        takenS.push(probe.nowS - askedS);
      }
      const usualMs = Math.round(1000 * median(takenS));
      expectThat(median(takenS) < ANSWER_S + LINK_DELAY_S, `100 ms, but it takes ${usualMs} ms`);
      return `it takes ${usualMs} ms`;
    },
  },
  {
    name: 'sequence',
    text: 'Each side counts the frames that it sends, modulo 256',
    async run({ probe }: DeviceUnderTest): Promise<string> {
      probe.heard = [];
      for (let k = 0; k < 3; k++) await probe.ask({ type: 'identify' });
      const numbers = probe.heard.map(({ frame }) => frame.sequence);
      expectThat(
        numbers.length === 3 && numbers.every((own, k) => own === (numbers[0] + k) % 256),
        'three numbers in a row',
        numbers,
      );
      return `it sent ${numbers.join(', ')}`;
    },
  },
  {
    name: 'framing',
    text: 'A frame may come in pieces, or straight after another',
    async run({ probe }: DeviceUnderTest): Promise<string> {
      const split = probe.encode({ type: 'identify' });
      const answer = probe.answerTo(split.sequence, 1);
      for (const byte of split.bytes) {
        probe.write(Uint8Array.of(byte));
        await probe.wait(0);
      }
      expectReply(await answer, 'identity', 'an identify that came a byte at a time');
      const [first, second] = [probe.encode({ type: 'keepAlive' }), probe.encode({ type: 'identify' })];
      probe.write(Buffer.concat([first.bytes, second.bytes]), 'keepAlive and identify at once');
      expectReply(await probe.answerTo(second.sequence), 'identity', 'the second of two frames');
      return 'both were answered';
    },
  },
  {
    name: 'damaged-frames',
    text: 'A receiver silently drops a frame that is too short or too long, that overshoots, or whose CRC fails',
    async run(device: DeviceUnderTest): Promise<string> {
      const { bytes } = device.probe.encode({ type: 'identify' });
      const last = bytes.length - 2;
      const damaged = {
        'a wrong CRC': bytes.with(last, bytes[last] === 0x55 ? 0x56 : 0x55),
        'a frame that is cut short': Uint8Array.of(...bytes.subarray(0, 4), 0),
        'a distance that overshoots': bytes.with(1, 200),
        '300 bytes with no zero': Uint8Array.of(0, ...new Uint8Array(300).fill(1), 0),
      };
      for (const [what, spoilt] of Object.entries(damaged)) {
        await expectSilence(device, spoilt, what);
        expectReply(await device.probe.ask({ type: 'identify' }), 'identity', `the good frame after ${what}`);
      }
      return `dropped ${Object.keys(damaged).join(', ')}`;
    },
  },
  {
    name: 'version',
    text: "Another protocol version is refused (1), in the device's own version",
    async run({ probe }: DeviceUnderTest): Promise<string> {
      expectRefusal(await probe.ask({ version: PROTOCOL_VERSION + 1, type: IDENTIFY }), 'version', 'a later version');
      return 'refused';
    },
  },
  {
    name: 'unknown-type',
    text: 'An unknown type is refused (2)',
    async run({ probe }: DeviceUnderTest): Promise<string> {
      expectRefusal(await probe.ask({ type: UNKNOWN }), 'unknownType', 'type 7E');
      return 'refused';
    },
  },
  {
    name: 'silence',
    text: 'A device answers neither keepAlive nor a type with the top bit set',
    async run(device: DeviceUnderTest): Promise<string> {
      await expectSilence(device, device.probe.encode({ type: 'keepAlive' }).bytes, 'keepAlive');
      await expectSilence(
        device,
        device.probe.encode({ type: DONE, payload: Uint8Array.of(0) }).bytes,
        'an echo of its own done',
      );
      return 'it answered neither';
    },
  },
  {
    name: 'short-payload',
    text: 'A payload that is too short is refused (3)',
    async run({ probe, identity }: DeviceUnderTest): Promise<string> {
      const [{ payload }] = new FrameDecoder().push(
        encodeMessage({ type: 'configure', settings: { ...identity.settings, generation: 1 } }, 0),
      );
      expectRefusal(
        await probe.ask({ type: CONFIGURE, payload: payload.subarray(0, -1) }),
        'malformed',
        'a configure that lacks a byte',
      );
      return 'refused';
    },
  },
  {
    name: 'growth',
    text: 'A receiver ignores payload bytes after the fields that it knows',
    async run({ probe }: DeviceUnderTest): Promise<string> {
      expectReply(
        await probe.ask({ type: IDENTIFY, payload: new Uint8Array(160) }),
        'identity',
        'an identify with 160 bytes more',
      );
      return 'ignored';
    },
  },
  {
    name: 'configure',
    text: 'configured carries what was really set, with firstSample 0 while stopped, and identity then has the same',
    async run(device: DeviceUnderTest): Promise<string> {
      const asked = await device.settings();
      const reply = expectReply(
        await device.probe.ask({ type: 'configure', settings: asked }),
        'configured',
        'settings within its limits',
      );
      const exact = ['generation', 'mode', 'channels', 'tuning'] as const;
      expectThat(
        exact.every((key) => reply.settings[key] === asked[key]),
        `the ${exact.join(', ')} that were asked for`,
        reply,
      );
      expectThat(
        reply.firstSample === 0 && reply.qDelayTicks < reply.settings.sampleTicks,
        'firstSample 0, and Q within a sample of I',
        reply,
      );
      const inForce = await device.inForce();
      expectThat(describe(inForce) === describe(reply.settings), 'the same settings in its identity', inForce);
      return `it set ${describe(inForce)}`;
    },
  },
  {
    name: 'repeated-configure',
    text: 'A configure whose generation is in force is a repeat, and changes nothing',
    async run(device: DeviceUnderTest): Promise<string> {
      const { settings } = await device.configure();
      const reply = await device.probe.ask({
        type: 'configure',
        settings: { ...settings, watchdogMs: 2 * settings.watchdogMs },
      });
      expectThat(
        describe(expectReply(reply, 'configured', 'a repeat').settings) === describe(settings),
        'the same answer again',
        reply,
      );
      return 'it gave the same answer';
    },
  },
  {
    name: 'limits',
    text: 'A value outside its limits is refused (5), and changes nothing',
    async run(device: DeviceUnderTest): Promise<string> {
      const {
        minWordTicks,
        maxSampleTicks,
        minRampSamples,
        maxRampSamples,
        minFrequencyKhz,
        maxFrequencyKhz,
        dacBits,
      } = device.identity.limits;
      const { tuning } = await device.settings();
      // Each is far enough out that no rounding could bring it in.
      const changes = [
        minWordTicks > 1 && { sampleTicks: minWordTicks >> 1 },
        maxSampleTicks < 2 ** 31 && { sampleTicks: 2 * maxSampleTicks },
        minRampSamples > 0 && { rampSamples: minRampSamples >> 1 },
        maxRampSamples < 2 ** 15 && { rampSamples: 2 * maxRampSamples },
        { watchdogMs: 50 },
        tuning === Tuning.device && maxFrequencyKhz > 0 && { carrierKhz: Math.min(2 ** 32 - 1, maxFrequencyKhz + 1e5) },
        tuning === Tuning.device && minFrequencyKhz > 1e5 && { carrierKhz: minFrequencyKhz - 1e5 },
        tuning === Tuning.dacCodes && dacBits < 16 && { highCode: 2 ** dacBits },
      ];
      return expectRefusals(
        device,
        'outOfRange',
        changes.flatMap((change) => change || []),
      );
    },
  },
  {
    name: 'abilities',
    text: 'What it says that it cannot do is refused (4)',
    async run(device: DeviceUnderTest): Promise<string> {
      const lacking = (abilities: readonly number[]): number[] =>
        [...abilities.keys()].filter((k) => !device.can(abilities[k]));
      if (!device.can(Ability.pllRegisters))
        expectRefusal(await device.probe.ask({ type: 'writePll', words: [0] }), 'unsupported', 'writePll');
      const changes = [
        ...lacking(MODE_ABILITIES).map((mode) => ({ mode })),
        ...lacking(CHANNEL_ABILITIES).map((channels) => ({ channels })),
        ...lacking(TUNING_ABILITIES).map((tuning) => ({ tuning })),
      ];
      if (changes.length === 0) throw new Skip('it has every ability');
      return expectRefusals(device, 'unsupported', changes);
    },
  },
];
