import type { MeasuredTarget, MeasureResult, UncertaintyBudget } from '../model/measured.js';
import { SDS_AT_95 } from '../model/measured.js';
import { count, fixed } from '../model/text.js';
import { formatSi } from '../model/units.js';

/** Nothing here is measured finer than a micrometre, or a micrometre a second. */
const MOST_DECIMALS = 6;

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

/** A value and its uncertainty, rounded so that the uncertainty has two figures, and is never understated. */
export function quoted(value: number, unit: string, uncertainty: number): string {
  const decimals = Math.max(0, Math.min(MOST_DECIMALS, 1 - Math.floor(Math.log10(uncertainty))));
  const roundedUp = Math.max(1, Math.ceil(uncertainty * 10 ** decimals)) / 10 ** decimals;
  return `${fixed(value, decimals)} ${unit} ± ${fixed(roundedUp, decimals)}`;
}

/** A reading for a person. `scale` says what its ranges rest on. */
export function readingText(
  { sweeps, durationS, targets }: MeasureResult,
  scale?: string,
  unit: 'm' | 'mm' = 'm',
): string {
  const lines = targets.map((target) => targetLine(target, unit));
  const [{ budget } = { budget: undefined }] = targets;
  const about = [`${count(targets.length, 'target')} in ${count(sweeps, 'sweep')} (${formatSi(durationS, 's', 3)}).`];
  if (budget) about.push(...budgetLines(budget, targets.length > 1), ...(scale ? [scale] : []));
  if (targets.some(({ wide }) => wide))
    about.push('A wide peak is more than one reflector, or comes from a nonlinear ramp.');
  return [...lines, ...(lines.length > 0 ? [''] : []), ...about].join('\n');
}

function targetLine(target: MeasuredTarget, unit: 'm' | 'mm'): string {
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
    azimuthDeg === undefined ? undefined : `azimuth ${fixed(azimuthDeg, 1)}°`,
    snrDb === undefined ? undefined : `SNR ${fixed(snrDb, 0)} dB`,
    rcsDbsm === undefined ? undefined : `${fixed(rcsDbsm, 1)} dBsm`,
    wide && 'wide peak',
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
export function readingJson({ sweeps, durationS, calibrationPoints, targets }: MeasureResult): object {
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
    })),
    duration_s: rounded(durationS),
    calibration_points: calibrationPoints,
  };
}
