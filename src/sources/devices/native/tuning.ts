import { Ability, type Limits, type Settings, Tuning } from '../../../../firmware-protocol/messages.js';
import { BeatnoteError } from '../../../model/errors.js';
import type { DacTuning, FrontEndTuning, PllTuning } from '../../../model/tuning.js';
import { formatSi } from '../../../model/units.js';
import type { Triangle } from '../../../model/waveform.js';
import { planRamp } from '../adf4158/plan.js';

const RAMP_ON = 2 ** 31;
/** In CW the ramp is never started, and its registers only have to be legal. */
const IDLE_SPAN_HZ = 50e6;

/** How a device is told to sweep a triangle, and the band that it then really sweeps. */
export interface TuningPlan {
  readonly settings: Pick<Settings, 'tuning' | 'carrierKhz' | 'bandwidthHz' | 'lowCode' | 'highCode' | 'parkCode'>;
  readonly pllWords?: number[];
}

const NO_CODES = { lowCode: 0, highCode: 0, parkCode: 0 } as const;

/** The front end's tuning if the device can drive it, or nothing if the device sets frequencies by itself. */
export function usableTuning(name: string, { abilities }: Limits, tuning?: FrontEndTuning): FrontEndTuning | undefined {
  if (tuning && abilities & (tuning.kind === 'dac' ? Ability.dacCodes : Ability.pllRegisters)) return tuning;
  if (abilities & Ability.deviceTuning) return undefined;
  const why = tuning ? `cannot drive this profile's ${tuning.kind.toUpperCase()}` : 'does not know its front end';
  throw new BeatnoteError('setting', `${name} ${why}; name the right one with --profile, such as k-lc6`);
}

export function planTuning(asked: Triangle, limits: Limits, tuning?: FrontEndTuning): TuningPlan {
  if (tuning?.kind === 'dac') return planCodes(asked, tuning, limits);
  if (tuning?.kind === 'pll') return planRegisters(asked, tuning);
  return { settings: { ...NO_CODES, ...rounded(asked.carrierHz, asked.bandwidthHz), tuning: Tuning.device } };
}

function planCodes({ carrierHz, bandwidthHz }: Triangle, dac: DacTuning, { dacBits }: Limits): TuningPlan {
  const { minCode, maxCode, centreHz, spanHz } = dac;
  if (maxCode >= 2 ** dacBits) {
    throw new BeatnoteError('setting', `a DAC of ${dacBits} bits has no code ${maxCode}; lower the profile's max_code`);
  }
  const [middleCode, codeHz] = [(minCode + maxCode) / 2, spanHz / (maxCode - minCode)];
  const codeAt = (hz: number): number => Math.round(middleCode + (hz - centreHz) / codeHz);
  const [lowCode, parkCode, highCode] = [-0.5, 0, 0.5].map((share) => codeAt(carrierHz + share * bandwidthHz));
  if (
    (bandwidthHz > 0 && lowCode === highCode) ||
    [lowCode, highCode].some((code) => code < minCode || code > maxCode)
  ) {
    const [asked, most] = [
      [bandwidthHz, carrierHz],
      [Math.abs(spanHz), centreHz],
    ].map((band) => band.map((hz) => formatSi(hz, 'Hz')).join(' around '));
    const fault = `the profile's tuning limits allow ${most}, not ${asked}`;
    throw new BeatnoteError('setting', `${fault}; change --bandwidth or --carrier`);
  }
  const band = rounded(
    centreHz + ((lowCode + highCode) / 2 - middleCode) * codeHz,
    Math.abs((highCode - lowCode) * codeHz),
  );
  return { settings: { ...band, tuning: Tuning.dacCodes, lowCode, highCode, parkCode } };
}

function planRegisters({ carrierHz, bandwidthHz, rampS }: Triangle, board: PllTuning): TuningPlan {
  const plan = planRamp(board, { startHz: carrierHz - bandwidthHz / 2, spanHz: bandwidthHz || IDLE_SPAN_HZ, rampS });
  // The device times the edges, and the PLL sets the slope.
  const sweptHz = bandwidthHz && (plan.spanHz * rampS) / plan.rampS;
  return {
    settings: { ...NO_CODES, ...rounded(plan.startHz + sweptHz / 2, sweptHz), tuning: Tuning.pllRegisters },
    pllWords: plan.words.with(-1, plan.words[plan.words.length - 1] - RAMP_ON),
  };
}

/** The carrier is rounded up, so that a sweep from the very foot of a band stays in it. */
function rounded(carrierHz: number, bandwidthHz: number): Pick<Settings, 'carrierKhz' | 'bandwidthHz'> {
  return { carrierKhz: Math.ceil(carrierHz / 1e3), bandwidthHz: Math.round(bandwidthHz) };
}
