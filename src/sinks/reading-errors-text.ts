import type { ReadingErrors } from '../model/measured.js';
import { count, fixed, quoted, signed } from '../model/text.js';

const millimetres = (metres: number): string => fixed(1000 * metres, 2);

export function errorsSummary({ points, meanM, rmsM }: ReadingErrors): string {
  const within = points.filter(({ errorM, uncertaintyM }) => Math.abs(errorM) <= uncertaintyM).length;
  return `${count(points.length, 'reading')}: mean error ${signed(1000 * meanM, 2)} mm, RMS ${millimetres(rmsM)} mm, ${within} within their own uncertainty.`;
}

export function errorsText(errors: ReadingErrors): string {
  const { points, line } = errors;
  const rows = points.map(({ statedM, errorM, uncertaintyM }) => [
    fixed(statedM, 4),
    fixed(statedM + errorM, 4),
    signed(1000 * errorM, 2),
    millimetres(uncertaintyM),
  ]);
  const table = [['stated, m', 'read, m', 'error, mm', '±95%, mm'], ...rows].map((cells) =>
    cells.map((cell) => cell.padStart(11)).join(''),
  );
  const fitted = line
    ? [
        `The line through the errors has a slope of ${quoted(1000 * line.slope, 'mm/m', 1000 * line.slopeSd)} and an offset of ${quoted(1000 * line.offsetM, 'mm', 1000 * line.offsetSdM)} (one standard deviation).`,
        `The errors scatter about it by ${millimetres(line.residualSdM)} mm.`,
      ]
    : ['A line needs three readings, at two positions or more.'];
  return [...table, '', errorsSummary(errors), ...fitted].join('\n');
}

export function errorsJson({ points, meanM, rmsM, line }: ReadingErrors): object {
  return {
    readings: points.map(({ statedM, errorM, uncertaintyM }) => ({
      stated_m: statedM,
      error_m: errorM,
      range_uncertainty_m: uncertaintyM,
    })),
    mean_error_m: meanM,
    rms_error_m: rmsM,
    line: line
      ? {
          slope: line.slope,
          slope_sd: line.slopeSd,
          offset_m: line.offsetM,
          offset_sd_m: line.offsetSdM,
          residual_sd_m: line.residualSdM,
        }
      : null,
  };
}
