import type { ChannelRole } from '../config/options.js';
import { type Level, LevelMeter } from '../dsp/level-meter.js';
import { type Notice, warning } from '../model/notice.js';
import { count } from '../model/text.js';
import { toDb } from '../model/units.js';
import { isSilent } from './wiring.js';

/** Shares of full scale. */
const FAINT_PEAK = 0.003;
const LARGE_OFFSET = 0.5;
const NOTABLE_CLIPPED_SHARE = 1e-4;

export interface ChannelReport extends Pick<Level, 'rms' | 'peak' | 'offset' | 'clippedShare'> {
  readonly role?: ChannelRole;
}

export const dbfs = (amplitude: number): string => `${toDb(amplitude ** 2).toFixed(0)} dBFS`;

/** Measures each channel by itself: level, offset and clipping. */
export class ChannelMeter {
  readonly meter: LevelMeter;
  readonly sampleRateHz: number;

  readonly #unbounded: boolean;

  /** Volts and floats have no full scale, so nothing is said of their level against it. */
  constructor(channelCount: number, sampleRateHz: number, unbounded = false) {
    this.#unbounded = unbounded;
    this.meter = new LevelMeter(channelCount);
    this.sampleRateHz = sampleRateHz;
  }

  get durationS(): number {
    return this.meter.frames / this.sampleRateHz;
  }

  add(block: readonly Float64Array[]): void {
    this.meter.add(block);
  }

  reports(roles?: readonly ChannelRole[]): ChannelReport[] {
    return this.meter.levels.map(({ rms, peak, offset, clippedShare }, channel) => ({
      role: roles?.[channel],
      rms,
      peak,
      offset,
      clippedShare: this.#unbounded ? 0 : clippedShare,
    }));
  }

  /** A sync may be as loud and as crooked as it likes. */
  findings(roles: readonly ChannelRole[] | undefined): Notice[] {
    const { invalidSamples, levels } = this.meter;
    const findings = levels.flatMap((level, channel) => {
      const role = roles?.[channel];
      if (role === 'sync' || role === 'ramp' || role === 'skip') return [];
      const name = `channel ${channel + 1}${role ? ` (${role})` : ''}`;
      return ((!this.#unbounded || isSilent(level.sd)) && levelFinding(name, level)) || [];
    });
    if (invalidSamples === 0) return findings;
    const advice = 'their sweeps are dropped, so check the program that wrote them';
    return [...findings, warning('invalid', `${count(invalidSamples, 'sample')} not a number; ${advice}`)];
  }
}

function levelFinding(name: string, { sd, peak, offset, clippedShare }: Level): Notice | undefined {
  if (isSilent(sd)) return warning('dead-channel', `${name} is silent; check its lead and its amplifier`);
  if (clippedShare > NOTABLE_CLIPPED_SHARE) {
    const share = `${(100 * clippedShare).toPrecision(2)}% of its samples`;
    const advice =
      Math.abs(offset) > LARGE_OFFSET
        ? `it rests at ${offset.toFixed(2)} of full scale, so bias it to the middle, and lower the gain`
        : 'lower the gain, or move the strongest reflector away';
    return warning('clipping', `${name} clips in ${share}; ${advice}`);
  }
  if (Math.abs(offset) > LARGE_OFFSET) {
    const advice = 'bias it to the middle, or couple it through a capacitor';
    return warning('offset', `${name} rests at ${offset.toFixed(2)} of full scale, with little room left; ${advice}`);
  }
  return peak < FAINT_PEAK ? warning('faint', `${name} peaks at only ${dbfs(peak)}; raise the gain`) : undefined;
}
