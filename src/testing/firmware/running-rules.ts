import {
  Ability,
  BlockFlag,
  type Configured,
  type Limits,
  MAX_BLOCK_WORDS,
  Mode,
  type Settings,
  StopReason,
  Tuning,
} from '../../../firmware-protocol/messages.js';
import { count } from '../../model/text.js';
import { blocksIn, type Heard, type HeardBlock } from './probe.js';
import {
  CHANNEL_ABILITIES,
  type DeviceUnderTest,
  expectReply,
  expectThat,
  MODE_ABILITIES,
  type Rule,
  Skip,
  WATCHDOG_MS,
} from './rule.js';

/** Blocks are watched for at least this long, and this many sweeps. */
const [WATCH_S, WATCHED_SWEEPS] = [0.15, 3];
/** The clocks are compared for this long. A ceramic resonator is within 0.5%, and the link's jitter adds the rest. */
const [CLOCK_S, CLOCK_SHARE] = [3, 0.015];
/** A watchdog may be this share early or late, and the link may add this much. */
const [WATCHDOG_SHARE, LINK_DELAY_S] = [0.25, 0.1];
const SLOWER_TIMES = 8;

async function watch(device: DeviceUnderTest, { settings }: Configured): Promise<Heard[]> {
  return device.probe.wait(WATCH_S + device.sweepsS(settings, WATCHED_SWEEPS));
}

/** Each field of each block of one generation. A hole in the counter must be one in the sequence too. */
function expectSound(heard: readonly Heard[], { settings, firstSample }: Configured, { adcBits }: Limits): number {
  const { generation, mode, channels, rampSamples } = settings;
  const unreadable = heard.find(({ message, frame }) => !message && frame.type === 0x90);
  expectThat(!unreadable, 'blocks that hold as many words as they count', unreadable?.frame);
  const blocks = blocksIn(heard);
  expectThat(blocks.length > 0, `blocks in mode ${mode} with ${count(channels, 'channel')}`);
  const missed = heard.slice(1).filter(({ frame }, k) => frame.sequence !== (heard[k].frame.sequence + 1) % 256).length;
  blocks.forEach((block, k) => {
    const { flags, counter, rampOffset, words } = block;
    expectThat(block.generation === generation, `generation ${generation}`, block);
    expectThat(
      words.length <= MAX_BLOCK_WORDS &&
        (channels > 0 ? words.length > 0 && words.length % channels === 0 : words.length === 0),
      `up to 64 words, for ${count(channels, 'channel')}`,
      block,
    );
    if (channels === 0) return;
    const since = (counter - firstSample) >>> 0;
    const isFalling = mode === Mode.triangle && since % (2 * rampSamples) >= rampSamples;
    expectThat(rampOffset === since % rampSamples, `rampOffset ${since % rampSamples} at this counter`, block);
    expectThat(flags === (isFalling ? BlockFlag.downRamp : 0), `flags ${Number(isFalling)} at this counter`, block);
    expectThat(
      rampOffset + words.length / channels <= rampSamples,
      `no block to cross the end of a ramp of ${rampSamples}`,
      block,
    );
    expectThat(
      words.every((code) => code < 2 ** adcBits),
      `codes under ${2 ** adcBits}, and not ${Math.max(...words)}`,
      block,
    );
    const due = k === 0 ? firstSample : (blocks[k - 1].counter + blocks[k - 1].words.length / channels) >>> 0;
    expectThat(counter === due || (missed > 0 && counter > due), `counter ${due}, since no frame was dropped`, block);
  });
  return blocks.length;
}

/** What is timed is sampled slowly, so that neither a full link nor an emulator's load delays it. */
async function startSlowly(device: DeviceUnderTest): Promise<Configured> {
  const { sampleTicks } = await device.settings();
  return device.start({ sampleTicks: Math.min(SLOWER_TIMES * sampleTicks, device.identity.limits.maxSampleTicks) });
}

/** How fast its counter says that time passes, against this computer's clock. */
async function paceOf({ probe, identity }: DeviceUnderTest, { channels, sampleTicks }: Settings): Promise<number> {
  const blocks = blocksIn(await probe.wait(CLOCK_S));
  const ownS = ({ counter, words }: HeardBlock): number =>
    ((counter + words.length / (channels || 1)) * sampleTicks) / identity.limits.clockHz;
  const third = Math.floor(blocks.length / 3);
  if (third < 2) throw new Skip('it sent too few blocks to be timed');
  // A link only ever delays a block, so the most prompt one of each third is taken.
  const [early, late] = [blocks.slice(0, third), blocks.slice(-third)].map((some) =>
    some.reduce((a, b) => (a.atS - ownS(a) <= b.atS - ownS(b) ? a : b)),
  );
  return (ownS(late) - ownS(early)) / (late.atS - early.atS);
}

/** What holds the carrier, and so stays within the sweep that is known to be safe. */
const heldOf = ({ parkCode, tuning }: Settings): Partial<Settings> => ({
  bandwidthHz: 0,
  ...(tuning === Tuning.dacCodes && { lowCode: parkCode, highCode: parkCode }),
});

/** These start the device, and are tried in this order, each from a stop. */
export const RUNNING_RULES: readonly Rule[] = [
  {
    name: 'start',
    text: 'start is answered first, zeroes the counter, and begins an up ramp',
    async run(device: DeviceUnderTest): Promise<string> {
      for (const which of ['first', 'second']) {
        await watch(device, await device.start());
        const { heard } = device.probe;
        const [block] = blocksIn(heard);
        expectThat(heard[0].message?.type === 'done', 'the answer before any block', heard[0].message);
        expectThat(block, 'blocks');
        expectThat(
          block.counter === 0 && block.rampOffset === 0 && block.flags === 0,
          `a counter of 0 on an up ramp at the ${which} start`,
          block,
        );
        if (!(await device.halt())) break;
      }
      return 'it began at 0';
    },
  },
  {
    name: 'blocks',
    text: 'Each field of a block follows from its settings and its counter, in every mode',
    async run(device: DeviceUnderTest): Promise<string> {
      const usual = await device.settings();
      const others = (abilities: readonly number[], own: number): number[] =>
        [...abilities.keys()].filter((k) => k !== own && device.can(abilities[k]));
      const changes = [
        {},
        ...others(MODE_ABILITIES, usual.mode).map((mode) => ({ mode, ...(mode === Mode.cw && heldOf(usual)) })),
        ...others(CHANNEL_ABILITIES, usual.channels).map((channels) => ({ channels })),
      ];
      let blocks = 0;
      for (const change of changes) {
        const set = await device.start(change);
        await watch(device, set);
        blocks += expectSound(device.probe.heard, set, device.identity.limits);
        if (!(await device.halt())) break;
      }
      return `${count(blocks, 'block')} were sound`;
    },
  },
  {
    name: 'repeated-start',
    text: 'A start while running is answered, and changes nothing',
    async run(device: DeviceUnderTest): Promise<string> {
      const set = await device.start();
      const before = blocksIn(await watch(device, set)).at(-1);
      expectReply(await device.probe.ask({ type: 'start' }), 'done', 'a second start');
      const after = blocksIn(await watch(device, set));
      expectThat(before && after.length > 0, 'blocks before it and after it');
      const back = blocksIn(device.probe.heard).find(({ counter }, k, all) => counter < all[k - 1]?.counter);
      expectThat(!back, `the counter to run on from ${before.counter}`, back);
      return 'the counter ran on';
    },
  },
  {
    name: 'reconfigure',
    text: 'A configure while running begins an up ramp at its firstSample, after its answer, and the counter runs on',
    async run(device: DeviceUnderTest): Promise<string> {
      const { probe } = device;
      const earlier = await device.start();
      const reached = blocksIn(await watch(device, earlier)).at(-1)?.counter ?? 0;
      const set = await device.configure();
      await watch(device, set);
      expectThat(set.firstSample >= reached && set.firstSample > 0, `a firstSample of ${reached} or more`, set);
      const isNew = ({ message }: Heard): boolean =>
        message?.type === 'block' && message.generation === set.settings.generation;
      const first = probe.heard.findIndex(isNew);
      expectThat(
        first > probe.heard.findIndex(({ message }) => message === set),
        'blocks of the new generation, after the answer',
      );
      expectSound(
        probe.heard.slice(first - 1).filter((one, k) => k > 0 || one.message?.type !== 'block'),
        set,
        device.identity.limits,
      );
      const again = expectReply(
        await probe.ask({ type: 'configure', settings: set.settings }),
        'configured',
        'a repeat',
      );
      expectThat(
        again.firstSample === set.firstSample,
        `firstSample ${set.firstSample} again, in answer to a repeat`,
        again,
      );
      return `it went on at ${set.firstSample}`;
    },
  },
  {
    name: 'pll-while-running',
    text: 'writePll is refused (6) while running',
    async run(device: DeviceUnderTest): Promise<string> {
      if (!device.can(Ability.pllRegisters)) throw new Skip('it has no PLL');
      await device.start();
      // With no words, nothing could be retuned if it were obeyed.
      expectReply(await device.probe.ask({ type: 'writePll', words: [] }), 'refused', 'writePll');
      return 'refused';
    },
  },
  {
    name: 'stop',
    text: 'stop parks the device and is safe to repeat, and no block follows its answer',
    async run(device: DeviceUnderTest): Promise<string> {
      const { probe } = device;
      const set = await device.start();
      await watch(device, set);
      const done = expectReply(await probe.ask({ type: 'stop' }), 'done', 'stop');
      await watch(device, set);
      const [late] = blocksIn(probe.heard.slice(probe.heard.findIndex(({ message }) => message === done)));
      expectThat(!late, 'no block after the answer', late);
      expectReply(await probe.ask({ type: 'stop' }), 'done', 'a second stop');
      return 'it fell silent';
    },
  },
  {
    name: 'watchdog',
    text: 'With no good frame for watchdogMs, a running device stops, and sends stopped with reason 1',
    async run(device: DeviceUnderTest): Promise<string> {
      const { probe } = device;
      const set = await startSlowly(device);
      const watchdogS = Math.min(set.settings.watchdogMs, 5 * WATCHDOG_MS) / 1000;
      const stoppedIn = (heard: readonly Heard[]): Heard | undefined =>
        heard.find(({ message }) => message?.type === 'stopped');
      expectThat(!stoppedIn(await probe.wait(2 * watchdogS)), 'it to run on while keepAlive comes');
      probe.keepsAlive = false;
      const { bytes } = probe.encode({ type: 'keepAlive' });
      probe.write(bytes, 'a last keepAlive');
      const [fromS, latestS] = [probe.nowS, (1 + WATCHDOG_SHARE) * watchdogS + LINK_DELAY_S];
      // Damaged frames must not keep it alive.
      while (!stoppedIn(probe.heard) && probe.nowS - fromS < latestS) {
        await probe.wait(watchdogS / 4);
        probe.write(bytes.with(-2, bytes.at(-2) === 0x55 ? 0x56 : 0x55));
      }
      const stopped = stoppedIn(probe.heard);
      expectThat(stopped?.message?.type === 'stopped', `stopped within ${Math.round(1000 * latestS)} ms`);
      const tookMs = Math.round(1000 * (stopped.atS - fromS));
      expectThat(
        tookMs > 1000 * (1 - WATCHDOG_SHARE) * watchdogS,
        `${1000 * watchdogS} ms, but it stopped after ${tookMs}`,
      );
      expectThat(stopped.message.reason === StopReason.hostSilent, 'reason 1', stopped.message);
      await watch(device, set);
      const [late] = blocksIn(probe.heard.slice(probe.heard.indexOf(stopped)));
      expectThat(!late, 'no block after stopped', late);
      return `it stopped after ${tookMs} ms of ${1000 * watchdogS}`;
    },
  },
  {
    name: 'clock',
    text: 'The counter advances once in sampleTicks of clockHz, which scales every velocity',
    async run(device: DeviceUnderTest): Promise<string> {
      const { settings } = await startSlowly(device);
      const isTrue = (pace: number): boolean => Math.abs(pace - 1) < CLOCK_SHARE;
      let pace = await paceOf(device, settings);
      // A wrong clock is wrong every time, while a computer that was held up is not.
      if (!isTrue(pace)) pace = await paceOf(device, settings);
      const found = `it runs at ${pace.toFixed(3)} times the rate of this computer's clock`;
      expectThat(isTrue(pace), `the two within ${100 * CLOCK_SHARE}%, but ${found}`);
      return found;
    },
  },
];
