import { fixed, signed } from '../model/text.js';
import type { Track } from '../model/track.js';
import { SPEED_UNITS } from '../model/units.js';
import { trackColour } from '../sinks/picture/palette.js';
import { byId, setText } from './dom.js';
import type { PageState } from './page-state.js';

const optional = (value: number | undefined, decimals: number): string =>
  value === undefined ? '' : fixed(value, decimals);

/** Rows are kept from one drawing to the next, so that they hold the keyboard's focus. */
export function drawTable({ ranked: tracks, chosen, speedUnit, theme, waterfall }: PageState): void {
  const body = byId<HTMLTableSectionElement>('tracks');
  for (const row of [...body.rows]) if (!tracks.some(({ id }) => row.dataset.id === String(id))) row.remove();
  const headings = document.querySelectorAll<HTMLElement>('#table th');
  const shown: Record<string, boolean> = {
    range: waterfall.axis === 'range',
    azimuth: tracks.some(({ azimuthDeg }) => azimuthDeg !== undefined),
    rcs: tracks.some(({ rcsDbsm }) => rcsDbsm !== undefined),
  };
  for (const heading of headings) heading.hidden = shown[heading.dataset.column ?? ''] === false;

  // Moving a row takes the focus from it.
  const focused = body.contains(document.activeElement) ? (document.activeElement as HTMLElement) : undefined;
  setText('tracks-tab', `Tracks (${tracks.length})`);
  for (const [place, track] of tracks.entries()) {
    const row =
      body.querySelector<HTMLTableRowElement>(`[data-id="${track.id}"]`) ?? addRow(body, track, headings.length);
    if (body.rows[place] !== row) body.insertBefore(row, body.rows[place]);
    const { rangeM, velocityMps, azimuthDeg, rcsDbsm, snrDb, state } = track;
    const velocity = signed(velocityMps / SPEED_UNITS[speedUnit], 2);
    const cells = [
      optional(rangeM, 3),
      velocity,
      optional(azimuthDeg, 1),
      optional(rcsDbsm, 1),
      optional(snrDb, 0),
      state,
    ];
    cells.forEach((text, k) => {
      setText(row.cells[k + 1], text);
      row.cells[k + 1].hidden = headings[k + 1].hidden;
    });
    row.style.setProperty('--track', trackColour(track.id, theme));
    row.querySelector('button')?.setAttribute('aria-pressed', String(track.id === chosen));
  }
  if (focused !== document.activeElement) focused?.focus({ preventScroll: true });
}

function addRow(body: HTMLTableSectionElement, { id }: Track, cells: number): HTMLTableRowElement {
  const row = body.insertRow();
  row.dataset.id = String(id);
  for (let k = 0; k < cells; k++) row.insertCell();
  const button = Object.assign(document.createElement('button'), { type: 'button', ariaLabel: `Follow track ${id}` });
  setText(row.cells[0].appendChild(button), String(id));
  return row;
}

export function drawPasses({ snapshot: { passes, passCount }, speedUnit }: PageState): void {
  setText('passes-tab', `Passes (${passCount})`);
  const body = byId<HTMLTableSectionElement>('passes');
  while (body.rows.length > passes.length) body.deleteRow(-1);
  passes.forEach(({ id, firstS, lastS, direction = '', velocityMps, nearestRangeM }, place) => {
    const row = body.rows[place] ?? body.insertRow();
    const speed = fixed(Math.abs(velocityMps) / SPEED_UNITS[speedUnit], 1);
    const cells = [
      String(id),
      `${fixed(firstS, 1)} to ${fixed(lastS, 1)}`,
      direction,
      speed,
      optional(nearestRangeM, 1),
    ];
    for (const [k, text] of cells.entries()) setText(row.cells[k] ?? row.insertCell(), text);
  });
}
