import { isMover } from '../model/detection.js';
import { fixed, signed } from '../model/text.js';
import { SPEED_UNITS } from '../model/units.js';
import { byId, setText } from './dom.js';
import type { PageState } from './page-state.js';

const STILL_MPS = 0.05;
const NOTHING = '–';

const rangeText = (rangeM: number | undefined): string =>
  rangeM === undefined ? NOTHING : fixed(rangeM, rangeM < 1000 ? 2 : 0);

/** The large figures. */
export function drawReadout({ followed, chosen, speedUnit, waterfall }: PageState): void {
  const unitMps = SPEED_UNITS[speedUnit];
  const range = rangeText(followed?.rangeM);
  const velocity = followed ? signed(followed.velocityMps / unitMps, 2).replace('-', '−') : NOTHING;
  setText('range', range);
  setText('velocity', velocity);
  byId('readout').style.setProperty(
    '--digits',
    String(Math.max(5, range.length, velocity.length) + (speedUnit.length - 1) / 3),
  );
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
  const why = chosen === undefined ? `the strongest ${isMover(followed) ? 'mover' : 'still target'}` : 'chosen';
  const parts = [
    `Track ${id}, ${why}`,
    rangeSdM !== undefined && `±${fixed(Math.max(rangeSdM, 0.001), 3)} m`,
    `±${fixed(Math.max(velocitySdMps / unitMps, 0.01), 2)} ${speedUnit}`,
    state === 'coasting' && state,
  ];
  setText('following', parts.filter(Boolean).join(' · '));
}
