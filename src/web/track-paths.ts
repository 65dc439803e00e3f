import uPlot from 'uplot';
import { isMover } from '../model/detection.js';
import { runsOf, type TrackPoint } from '../sinks/picture/column.js';
import { trackColour } from '../sinks/picture/palette.js';
import { cssColour } from './dom.js';
import { isProminent, type PageState } from './page-state.js';

/** In CSS pixels. A shorter track has no room for its number. */
const LABELLED_WIDTH = 14;

/** Each track as a numbered line, with a rim that sets it off from whatever is behind. */
export function drawPaths(plot: uPlot, state: PageState, read: (point: TrackPoint) => number | undefined): void {
  const { ctx, bbox } = plot;
  const rim = cssColour('card');
  Object.assign(ctx, { lineJoin: 'round', lineCap: 'round', textAlign: 'right', textBaseline: 'bottom' });
  ctx.font = `bold ${12 * uPlot.pxRatio}px system-ui, sans-serif`;
  for (const [id, path] of state.paths) {
    const runs = runsOf(path, read).map((run) =>
      run.map(([timeS, value]) => [plot.valToPos(timeS, 'x', true), plot.valToPos(value, 'y', true)] as const),
    );
    const last = runs.at(-1)?.at(-1);
    if (!last) continue;
    const line = new Path2D();
    for (const run of runs) {
      line.moveTo(run[0][0] - 0.1, run[0][1]);
      for (const [x, y] of run) line.lineTo(x, y);
    }
    // A track that has ended has no rank, so it stands out only if it moved.
    if (!isProminent(id, state) || !(state.ranked.some((track) => track.id === id) || path.some(isMover))) {
      Object.assign(ctx, { strokeStyle: cssColour('faint'), lineWidth: 0.6 * uPlot.pxRatio }).stroke(line);
      continue;
    }
    const [colour, width] = [trackColour(id, state.theme), id === state.followed?.id ? 2.2 : 1.4];
    for (const [strokeStyle, pixels] of [[rim, width + 1.6] as const, [colour, width] as const]) {
      Object.assign(ctx, { strokeStyle, lineWidth: pixels * uPlot.pxRatio }).stroke(line);
    }
    if (last[0] - runs[0][0][0] < LABELLED_WIDTH * uPlot.pxRatio) continue;
    const spot = [last[0] - 3, Math.max(bbox.top + 14 * uPlot.pxRatio, last[1] - 4 * uPlot.pxRatio)] as const;
    Object.assign(ctx, { strokeStyle: rim, fillStyle: colour, lineWidth: 3 * uPlot.pxRatio });
    ctx.strokeText(String(id), ...spot);
    ctx.fillText(String(id), ...spot);
  }
}

/** A dot with a track's number beside it, or a small grey one for a peak whose track is not prominent, or that has none. */
export function drawDot(plot: uPlot, [across, up]: readonly [number, number], id: number, state: PageState): void {
  const { ctx } = plot;
  const isNumbered = id > 0 && isProminent(id, state);
  const [x, y] = [plot.valToPos(across, 'x', true), plot.valToPos(up, 'y', true)];
  Object.assign(ctx, {
    fillStyle: isNumbered ? trackColour(id, state.theme) : cssColour('faint'),
    strokeStyle: cssColour('card'),
  });
  Object.assign(ctx, { lineWidth: 2 * uPlot.pxRatio, textAlign: 'left', textBaseline: 'middle' });
  ctx.font = `bold ${11 * uPlot.pxRatio}px system-ui, sans-serif`;
  ctx.beginPath();
  ctx.arc(x, y, (isNumbered ? 3.5 : 2) * uPlot.pxRatio, 0, 2 * Math.PI);
  ctx.stroke();
  ctx.fill();
  if (!isNumbered) return;
  const spot = [x + 6 * uPlot.pxRatio, y - 3 * uPlot.pxRatio] as const;
  ctx.strokeText(String(id), ...spot);
  ctx.fillText(String(id), ...spot);
}
