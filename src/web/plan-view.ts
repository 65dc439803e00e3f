import type { TrackPoint } from '../sinks/picture/column.js';
import { trackColour } from '../sinks/picture/palette.js';
import { roundStep } from '../sinks/picture/waterfall.js';
import { byId, cssColour } from './dom.js';
import type { PageState } from './page-state.js';
import { offerPanel } from './tabs.js';

const MARGIN = 20;
const SPOKE_DEG = 30;

/** The tracks from above, with zero azimuth upward. It shows only the half ahead until something is seen behind. */
export function drawPlan({ paths, snapshot, waterfall, theme }: PageState): void {
  const placed = [...paths.values()].flat().filter(({ azimuthDeg }) => azimuthDeg !== undefined);
  offerPanel('plan-card', placed.length > 0);
  const canvas = byId<HTMLCanvasElement>('plan');
  const ctx = canvas.getContext('2d');
  if (byId('plan-card').hidden || !ctx || !canvas.parentElement) return;

  const { clientWidth: width, clientHeight: height } = canvas.parentElement;
  Object.assign(canvas, { width: width * devicePixelRatio, height: height * devicePixelRatio });
  Object.assign(canvas.style, { width: `${width}px`, height: `${height}px` });
  ctx.scale(devicePixelRatio, devicePixelRatio);
  const isRound = placed.some(({ azimuthDeg = 0 }) => Math.abs(azimuthDeg) > 90);
  const [reachM, reachDeg] = [waterfall.places[1], isRound ? 180 : 90];
  const radius = Math.max(1, Math.min(width / 2 - 2 * MARGIN, isRound ? height / 2 - MARGIN : height - 2 * MARGIN));
  ctx.translate(width / 2, isRound ? height / 2 : (height + radius) / 2);
  const spotOf = ({ rangeM = 0, azimuthDeg = 0 }: Partial<TrackPoint>): [number, number] => {
    const [length, rad] = [(radius * rangeM) / reachM, (azimuthDeg * Math.PI) / 180];
    return [length * Math.sin(rad), -length * Math.cos(rad)];
  };

  Object.assign(ctx, { strokeStyle: cssColour('line'), fillStyle: cssColour('faint'), textBaseline: 'middle' });
  Object.assign(ctx, { font: '11px system-ui, sans-serif', textAlign: 'center' });
  for (let azimuthDeg = reachDeg; azimuthDeg >= -reachDeg && azimuthDeg > -180; azimuthDeg -= SPOKE_DEG) {
    ctx.stroke(new Path2D(`M0 0L${spotOf({ rangeM: reachM, azimuthDeg })}`));
    ctx.fillText(`${azimuthDeg}°`, ...spotOf({ rangeM: reachM * (1 + 14 / radius), azimuthDeg }));
  }
  const stepM = roundStep(reachM / 4);
  for (let rangeM = stepM; rangeM <= reachM; rangeM += stepM) {
    ctx.beginPath();
    ctx.arc(0, 0, (radius * rangeM) / reachM, Math.PI, (isRound ? 3 : 2) * Math.PI);
    ctx.stroke();
    ctx.fillText(`${rangeM} m`, 16, 8 - (radius * rangeM) / reachM);
  }

  Object.assign(ctx, { font: 'bold 12px system-ui, sans-serif', textAlign: 'left', lineWidth: 1.5 });
  for (const track of snapshot.tracks) {
    const [x, y] = spotOf(track);
    Object.assign(ctx, { strokeStyle: trackColour(track.id, theme), fillStyle: trackColour(track.id, theme) });
    ctx.stroke(new Path2D(`M${[...(paths.get(track.id) ?? []), track].map(spotOf).join('L')}`));
    ctx.beginPath();
    ctx.arc(x, y, 5, 0, 2 * Math.PI);
    ctx.fill();
    ctx.fillText(String(track.id), x + 8, y);
  }
}
