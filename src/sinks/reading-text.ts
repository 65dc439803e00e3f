import type { MeasuredTarget, MeasureResult, UncertaintyBudget, Vibration } from '../model/measured.js';
import { SDS_AT_95 } from '../model/measured.js';
import { count, fixed, quoted } from '../model/text.js';
import { formatSi } from '../model/units.js';

/** Breathing and pulses are slower than this, and are counted by the minute. */
const SLOW_HZ = 2;

const PARTS: Record<keyof UncertaintyBudget, { readonly name: string; readonly remedy: string }> = {
  noiseM: { name: 'noise', remedy: 'capture for longer, or use a larger reflector' },
  driftM: { name: 'drift', remedy: 'let the radar warm up, and fix it and the reflector firmly' },
  rampsM: { name: 'ramps that disagree', remedy: 'take a background, and clear the space around the target' },
  tapeM: { name: 'tape', remedy: 'calibrate at more distances on both sides of this one, or with a better tape' },
  calibrationM: {
    name: 'calibration points',
    remedy: 'calibrate again with a larger reflector, away from walls and the floor',
  },
};

/** A reading for a person. `scale` says what its ranges rest on. */
export function readingText(
  { sweeps, durationS, targets, clipped }: MeasureResult,
  scale?: string,
  unit: 'm' | 'mm' = 'm',
): string {
  const lines = targets.map((target) => targetLine(target, unit, clipped));
  const [{ budget } = { budget: undefined }] = targets;
  const about = [`${count(targets.length, 'target')} in ${count(sweeps, 'sweep')} (${formatSi(durationS, 's', 3)}).`];
  if (budget) about.push(...budgetLines(budget, targets.length > 1), ...(scale ? [scale] : []));
  const shaken = targets.find(({ vibration }) => vibration);
  if (shaken) about.push(vibrationLimitText(shaken.highestVibrationHz ?? 0));
  if (targets.some(({ wide }) => wide))
    about.push('A wide peak is more than one reflector, or comes from a nonlinear ramp.');
  return [...lines, ...(lines.length > 0 ? [''] : []), ...about].join('\n');
}

export const vibrationText = ({ hz, amplitudeMm }: Vibration): string =>
  `vibrates ${formatSi(amplitudeMm / 1000, 'm', 3)} at ${Number(hz.toPrecision(4))} Hz${hz < SLOW_HZ ? ` (${fixed(60 * hz, 1)} a minute)` : ''}`;

export const vibrationLimitText = (highestHz: number): string =>
  `These sweeps show vibration up to ${formatSi(highestHz, 'Hz', 3)}, and a faster one reads as slower. A shorter ramp shows more.`;

/** One of a series of readings, with a line for each target. */
export function timedReadingText({ timeS, targets, clipped }: MeasureResult): string {
  const lines = targets.length > 0 ? targets.map((target) => targetLine(target, 'm', clipped)) : ['no target'];
  return lines.map((line) => `${fixed(timeS, 2).padStart(8)} s   ${line}`).join('\n');
}

function targetLine(target: MeasuredTarget, unit: 'm' | 'mm', clipped: boolean): string {
  const perMetre = unit === 'mm' ? 1000 : 1;
  const { rangeM, rangeUncertaintyM = 0, velocityMps, velocitySdMps, snrDb, azimuthDeg, rcsDbsm, wide } = target;
  const velocity =
    velocityMps === undefined
      ? undefined
      : velocitySdMps && velocityMps !== 0
        ? quoted(velocityMps, 'm/s', SDS_AT_95 * velocitySdMps)
        : 'still';
  const [first, ...rest] = [
    rangeM === undefined ? undefined : quoted(perMetre * rangeM, unit, perMetre * rangeUncertaintyM),
    velocity,
    azimuthDeg === undefined
      ? undefined
      : `azimuth ${fixed(azimuthDeg, 1)}°${target.azimuthSdDeg ? ` ± ${fixed(Math.ceil(10 * SDS_AT_95 * target.azimuthSdDeg) / 10, 1)}` : ''}`,
    snrDb === undefined ? undefined : `SNR ${fixed(snrDb, 0)} dB`,
    rcsDbsm === undefined ? undefined : `${fixed(rcsDbsm, 1)} dBsm`,
    wide && 'wide peak',
    target.vibration && vibrationText(target.vibration),
    clipped && 'clipped',
  ].filter(Boolean);
  return [`${first} (95%)`, ...rest].join('   ');
}

function budgetLines(budget: UncertaintyBudget, isOfFirst: boolean): string[] {
  const parts = (Object.keys(PARTS) as (keyof UncertaintyBudget)[])
    .map((key) => ({ ...PARTS[key], metres: budget[key] ?? 0 }))
    .filter(({ metres }) => metres > 0)
    .sort((a, b) => b.metres - a.metres);
  if (parts.length === 0) return [];
  const list = parts.map(({ name, metres }) => `${name} ${formatSi(metres, 'm', 2)}`).join(', ');
  return [
    `${isOfFirst ? "The first target's" : 'Its'} uncertainty is made of: ${list}.`,
    `To reduce it most, ${parts[0].remedy}.`,
  ];
}

/** A reading for a program. What is unknown is null. */
export function readingJson({ sweeps, timeS, clipped, durationS, calibrationPoints, targets }: MeasureResult): object {
  const rounded = (value?: number): number | null => (value === undefined ? null : Number(value.toPrecision(8)));
  return {
    sweeps,
    targets: targets.map(({ budget, ...target }) => ({
      range_m: rounded(target.rangeM),
      range_sd_m: rounded(target.rangeSdM),
      range_uncertainty_m: rounded(target.rangeUncertaintyM),
      velocity_mps: rounded(target.velocityMps),
      snr_db: rounded(target.snrDb),
      velocity_sd_mps: rounded(target.velocitySdMps),
      azimuth_deg: rounded(target.azimuthDeg),
      rcs_dbsm: rounded(target.rcsDbsm),
      wide: target.wide ?? false,
      budget: budget
        ? {
            noise_m: rounded(budget.noiseM),
            drift_m: rounded(budget.driftM),
            ramps_m: rounded(budget.rampsM),
            tape_m: rounded(budget.tapeM),
            calibration_m: rounded(budget.calibrationM),
          }
        : null,
      clipped,
      vibration_hz: rounded(target.vibration?.hz),
      vibration_mm: rounded(target.vibration?.amplitudeMm),
      azimuth_sd_deg: rounded(target.azimuthSdDeg),
      highest_vibration_hz: rounded(target.highestVibrationHz),
    })),
    duration_s: rounded(durationS),
    calibration_points: calibrationPoints,
    t_s: rounded(timeS),
    clipped,
  };
}
