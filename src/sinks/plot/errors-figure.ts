import type { ReadingErrors } from '../../model/measured.js';
import { extentAround } from '../picture/waterfall.js';
import { errorsSummary } from '../reading-errors-text.js';
import { element, Panel, page } from './svg.js';

const BOX = { x: 80, y: 62, width: 840, height: 390 };
const [LEAST_SPAN_M, LEAST_SPAN_MM] = [0.001, 0.1];

/** Each reading's error with its 95% bar, against the stated position, and the line through them. */
export function drawErrors(title: string, errors: ReadingErrors): string {
  const { points, line } = errors;
  const across = extentAround(
    points.map(({ statedM }) => statedM),
    LEAST_SPAN_M,
  );
  const lineMm = line ? across.map((statedM) => 1000 * (line.offsetM + line.slope * statedM)) : [];
  const barsMm = points.map(({ errorM, uncertaintyM }) => [-1, 1].map((side) => 1000 * (errorM + side * uncertaintyM)));
  const panel = new Panel(BOX, across, extentAround([0, ...lineMm, ...barsMm.flat()], LEAST_SPAN_MM));
  const stroke = ([fromM, toM]: readonly number[], [fromMm, toMm]: readonly number[], colour: string): string =>
    element('line', {
      x1: panel.xOf(fromM),
      x2: panel.xOf(toM),
      y1: panel.yOf(fromMm),
      y2: panel.yOf(toMm),
      stroke: colour,
    });
  const marks = points.map(
    ({ statedM, errorM }, k) =>
      stroke([statedM, statedM], barsMm[k], '#1f6fb5') +
      element('circle', { cx: panel.xOf(statedM), cy: panel.yOf(1000 * errorM), r: 3, fill: '#1f6fb5' }),
  );
  return page(
    [960, 520],
    title,
    errorsSummary(errors),
    panel.grid,
    stroke(across, [0, 0], '#333'),
    line ? stroke(across, lineMm, '#c25400') : '',
    ...marks,
    panel.frame,
    panel.bottomAxis('Stated position (m)') + panel.sideAxis('left', 'Read less stated (mm)'),
  );
}
