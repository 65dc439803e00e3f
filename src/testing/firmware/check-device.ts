import { Ability, type Identity, Mode, type Settings, Tuning } from '../../../firmware-protocol/messages.js';
import { clamp } from '../../dsp/statistics.js';
import { BeatnoteError, usageError } from '../../model/errors.js';
import { note, warning } from '../../model/notice.js';
import { checkBand } from '../../sources/band.js';
import { sleep } from '../../sources/devices/links/clock.js';
import type { Link } from '../../sources/devices/links/link.js';
import { type Plan, planSettings, waveformOfSettings } from '../../sources/devices/native/settings.js';
import type { SourceContext } from '../../sources/source.js';
import type { Check } from '../check.js';
import { BRIEF_PATIENCE_S, Probe } from './probe.js';
import { Breach, CHANNEL_ABILITIES, DeviceUnderTest, MODE_ABILITIES, type Rule, Skip, WATCHDOG_MS } from './rule.js';
import { RUNNING_RULES } from './running-rules.js';
import { STOPPED_RULES } from './stopped-rules.js';

/** Outlasts a board that takes 3 s to reboot when its port is opened. */
const HANDSHAKE_ATTEMPTS = 10;
/** A sweep that the check makes up is this narrow, and this long. */
const [NARROW_HZ, RAMP_S] = [20e6, 0.008];

/** Those with these names, or else all. */
export function rulesNamed(names?: readonly string[]): Rule[] {
  const all = [...STOPPED_RULES, ...RUNNING_RULES];
  const unknown = names?.find((name) => !all.some((rule) => rule.name === name));
  if (unknown !== undefined)
    throw usageError(`no rule is called "${unknown}"; use ${all.map(({ name }) => name).join(', ')}`);
  return all.filter(({ name }) => names?.includes(name) ?? true);
}

/** Holds a device against the rules of the serial protocol, and leaves it stopped. */
export async function checkDevice(link: Link, context: SourceContext, rules: readonly Rule[]): Promise<Check[]> {
  const probe = new Probe(link, context.signal);
  try {
    const identity = await identify(probe, link.name);
    const { settings, pllWords } = safePlanFor(identity, context) ?? {};
    const device = new DeviceUnderTest(probe, identity, settings, pllWords);
    const checks: Check[] = [];
    let isStopped = await device.halt();
    for (const rule of rules) {
      const check = isStopped
        ? await tryRule(rule, device)
        : { name: rule.name, status: 'skip' as const, detail: 'it could not be stopped' };
      checks.push(check);
      if (isStopped && (check.status === 'fail' || RUNNING_RULES.includes(rule))) isStopped = await device.halt();
    }
    if (isStopped) return checks;
    context.notify(
      warning(
        'running',
        `${link.name} stops neither when told to nor by its watchdog, and may be transmitting; switch it off`,
      ),
    );
    return [
      ...checks,
      { name: 'left-stopped', status: 'fail', detail: 'It sends blocks after stop, and after its watchdog was due' },
    ];
  } finally {
    probe.write(probe.encode({ type: 'stop' }).bytes);
    await sleep(link.clock, 20);
    await link.close();
  }
}

async function identify(probe: Probe, name: string): Promise<Identity> {
  for (let attempt = 0; attempt < HANDSHAKE_ATTEMPTS; attempt++) {
    const reply = await probe.ask({ type: 'identify' }, BRIEF_PATIENCE_S);
    if (reply?.type === 'identity') return reply;
  }
  const why =
    probe.heard.length > 0
      ? `an answer must be an identity of version 1 that names its request (${probe.transcript})`
      : probe.handshakeLog.diagnose();
  throw new BeatnoteError('device', `no answer to "identify" from ${name}: ${why}`);
}

async function tryRule({ name, text, run }: Rule, device: DeviceUnderTest): Promise<Check> {
  try {
    return { name, status: 'pass', detail: await run(device) };
  } catch (error) {
    if (error instanceof Skip) return { name, status: 'skip', detail: error.message };
    if (error instanceof Breach)
      return { name, status: 'fail', detail: `${text}. ${error.message}. Last frames: ${device.probe.transcript}` };
    throw error;
  }
}

/** The profile's sweep, or else the device's own within its band, or else a few codes in the middle of its DAC. */
function safePlanFor(identity: Identity, { options, notify }: SourceContext): Plan | undefined {
  const { limits, settings: own } = identity;
  const can = (ability: number): boolean => (limits.abilities & ability) !== 0;
  const channels = CHANNEL_ABILITIES.findLastIndex(can);
  const sampleTicks = clamp(own.sampleTicks, limits.minWordTicks * Math.max(1, channels), limits.maxSampleTicks);
  const rampSamples = clamp(
    Math.round((RAMP_S * limits.clockHz) / sampleTicks),
    limits.minRampSamples,
    limits.maxRampSamples,
  );
  const mode = MODE_ABILITIES.findIndex(can);
  const base = { ...own, mode, channels, sampleTicks, rampSamples, watchdogMs: WATCHDOG_MS };
  if (mode < 0 || channels < 0 || !(rampSamples > 0 && sampleTicks > 0)) return undefined;
  if (options.tuning || options.carrierHz) {
    const plan = planSettings(identity, {
      ...options,
      channels: [undefined, ['beat'] as const, ['i', 'q'] as const][channels],
      rampOnly: channels === 0,
    });
    checkBand(waveformOfSettings(plan.settings, limits), options);
    return { ...plan, settings: { ...plan.settings, watchdogMs: WATCHDOG_MS } };
  }
  if (can(Ability.deviceTuning))
    return {
      settings: { ...base, ...bandOf(identity, mode), tuning: Tuning.device, lowCode: 0, highCode: 0, parkCode: 0 },
    };
  if (!can(Ability.dacCodes)) return undefined;
  notify(note('profile', 'with no --profile, its DAC is swept over a few codes in the middle of its range'));
  const parkCode = 2 ** (limits.dacBits - 1);
  return {
    settings: {
      ...base,
      ...bandOf(identity, mode),
      tuning: Tuning.dacCodes,
      lowCode: parkCode - 2,
      highCode: parkCode + 2,
      parkCode,
    },
  };
}

function bandOf({ limits, settings }: Identity, mode: number): Pick<Settings, 'carrierKhz' | 'bandwidthHz'> {
  const isKnown = limits.maxFrequencyKhz > 0;
  const [lowKhz, highKhz] = isKnown ? [limits.minFrequencyKhz, limits.maxFrequencyKhz] : [24.1e6, 24.15e6];
  const bandwidthHz =
    mode === Mode.cw ? 0 : Math.min(settings.bandwidthHz || NARROW_HZ, 1e3 * Math.max(0, highKhz - lowKhz - 2));
  const marginKhz = Math.ceil(bandwidthHz / 2e3);
  const carrierKhz = settings.carrierKhz || Math.round((lowKhz + highKhz) / 2);
  return { carrierKhz: isKnown ? clamp(carrierKhz, lowKhz + marginKhz, highKhz - marginKhz) : carrierKhz, bandwidthHz };
}
