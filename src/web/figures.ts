import { fixed, signed } from '../model/text.js';
import type { Track } from '../model/track.js';
import { SPEED_UNITS } from '../model/units.js';
import { trackColour } from '../sinks/picture/palette.js';
import { byId, setText } from './dom.js';
import type { Scene } from './scene.js';

const STILL_MPS = 0.05;
const NOTHING = '–';

const optional = (value: number | undefined, decimals: number): string =>
  value === undefined ? '' : fixed(value, decimals);
const rangeText = (rangeM: number | undefined): string => optional(rangeM, (rangeM ?? 0) < 1000 ? 2 : 0);

/** The large figures. */
export function drawReadout({ followed, chosen, speedUnit, waterfall }: Scene): void {
  const unitMps = SPEED_UNITS[speedUnit];
  const range = rangeText(followed?.rangeM) || NOTHING;
  const velocity = followed ? signed(followed.velocityMps / unitMps, 2).replace('-', '−') : NOTHING;
  setText('range', range);
  setText('velocity', velocity);
  byId('readout').style.setProperty('--digits', String(Math.max(5, range.length, velocity.length)));
  byId('range-figure').hidden = waterfall.axis !== 'range';
  for (const label of document.querySelectorAll('[data-speed-unit]')) setText(label, speedUnit);

  // One real channel in CW gives a speed with no sign.
  const hasSign = waterfall.axis === 'range' || waterfall.places[0] < 0;
  const isMoving = followed && Math.abs(followed.velocityMps) > Math.max(STILL_MPS, 2 * followed.velocitySdMps);
  setText('direction', isMoving && hasSign ? (followed.velocityMps > 0 ? 'moving away' : 'approaching') : '');
  if (!followed) {
    setText('following', chosen === undefined ? 'No target' : `Track ${chosen} has ended. Choose another, or press n.`);
    return;
  }
  const { id, state, rangeSdM, velocitySdMps } = followed;
  const why = chosen === undefined ? (rangeSdM === undefined ? 'the fastest' : 'the nearest') : 'chosen';
  const parts = [
    `Track ${id}, ${why}`,
    rangeSdM !== undefined && `±${fixed(Math.max(rangeSdM, 0.001), 3)} m`,
    `±${fixed(Math.max(velocitySdMps / unitMps, 0.01), 2)} ${speedUnit}`,
    state === 'coasting' && state,
  ];
  setText('following', parts.filter(Boolean).join(' · '));
}

/** Rows are kept from one drawing to the next, so that they hold the keyboard's focus. */
export function drawTable({ snapshot: { tracks }, chosen, speedUnit, theme, waterfall }: Scene): void {
  const body = byId<HTMLTableSectionElement>('tracks');
  for (const row of [...body.rows]) if (!tracks.some(({ id }) => row.dataset.id === String(id))) row.remove();
  const headings = document.querySelectorAll<HTMLElement>('thead th');
  const shown: Record<string, boolean> = {
    range: waterfall.axis === 'range',
    azimuth: tracks.some(({ azimuthDeg }) => azimuthDeg !== undefined),
    rcs: tracks.some(({ rcsDbsm }) => rcsDbsm !== undefined),
  };
  for (const heading of headings) heading.hidden = shown[heading.dataset.column ?? ''] === false;

  for (const track of tracks) {
    const row =
      body.querySelector<HTMLTableRowElement>(`[data-id="${track.id}"]`) ?? addRow(body, track, headings.length);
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
}

function addRow(body: HTMLTableSectionElement, { id }: Track, cells: number): HTMLTableRowElement {
  const row = body.insertRow();
  row.dataset.id = String(id);
  for (let k = 0; k < cells; k++) row.insertCell();
  const button = Object.assign(document.createElement('button'), { type: 'button', ariaLabel: `Follow track ${id}` });
  setText(row.cells[0].appendChild(button), String(id));
  return row;
}
