import { ThinnedList } from '../../dsp/thinned-list.js';
import type { ScoredRow } from '../../testing/score/rows.js';
import type { Extent } from '../picture/waterfall.js';
import { element, Panel, page } from './svg.js';

const SIZE: Extent = [960, 520];
const BOX = { x: 80, y: 62, width: 840, height: 390 };
const STYLES = {
  truth: { fill: '#c4c4c4', r: 3.5 },
  matched: { fill: '#1f6fb5', r: 1.3 },
  false: { fill: '#b3261e', r: 2 },
} as const;
/** Of each kind. False rows are thinned by themselves, so that a few are never lost among the rest. */
const MOST_INSTANTS = 1500;

type Kind = keyof typeof STYLES;

/** A log over its truth, against time. */
export class ScoreFigure {
  readonly #instants = new Map(
    Object.keys(STYLES).map((kind) => [kind as Kind, new ThinnedList<readonly ScoredRow[]>(MOST_INSTANTS)]),
  );
  #hasRanges = true;

  add(kind: Kind, rows: readonly ScoredRow[]): void {
    if (rows.length === 0) return;
    this.#hasRanges &&= rows[0].rangeM !== undefined;
    this.#instants.get(kind)?.add(rows);
  }

  draw(title: string, summary: string): string {
    const placeOf = (row: ScoredRow): number => (this.#hasRanges ? row.rangeM : row.velocityMps) ?? 0;
    const all = [...this.#instants.values()].flatMap(({ items }) => items.flat());
    const extentOf = (values: readonly number[], least: number): Extent => {
      const [low, high] = [Math.min, Math.max].map((pick) => values.reduce((a, b) => pick(a, b), values[0] ?? 0));
      return [low - least - (high - low) / 40, high + least + (high - low) / 40];
    };
    const panel = new Panel(
      BOX,
      extentOf(
        all.map(({ timeS }) => timeS),
        0.01,
      ),
      extentOf(all.map(placeOf), 0.5),
    );
    const groups = [...this.#instants].map(([kind, { items }]) => {
      const { fill, r } = STYLES[kind];
      return element(
        'g',
        { fill, 'data-kind': kind },
        ...items.flat().map((row) => element('circle', { cx: panel.xOf(row.timeS), cy: panel.yOf(placeOf(row)), r })),
      );
    });
    const axes =
      panel.bottomAxis('Time (s)') + panel.sideAxis('left', this.#hasRanges ? 'Range (m)' : 'Velocity (m/s)');
    return page(
      SIZE,
      title,
      `${summary}. The truth is grey, matched rows are blue, and false ones red.`,
      panel.grid,
      ...groups,
      panel.frame,
      axes,
    );
  }
}
