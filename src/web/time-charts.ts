import { SPEED_UNITS } from '../model/units.js';
import type { TrackPoint } from '../sinks/picture/column.js';
import { levelColours } from '../sinks/picture/palette.js';
import { levelOver, placeOf } from '../sinks/picture/trace.js';
import { type Extent, extentAround, lastingValues, paint, type WaterfallImage } from '../sinks/picture/waterfall.js';
import { Chart, type Drawing, TIME_TITLE } from './chart.js';
import { byId, setText } from './dom.js';
import type { PageState } from './page-state.js';
import { drawPaths } from './track-paths.js';

/** The browser stretches the picture to its box, which is far cheaper than painting every pixel. */
const [PAINTED_WIDTH, PAINTED_HEIGHT] = [480, 240];
const [LEAST_SPAN_M, LEAST_SPAN_MPS, LEAST_SPAN_MM] = [1, 1, 0.1];

type ValueOfTrack = (point: TrackPoint) => number | undefined;

/** The title of the axis that spectra lie on, and how many of its units make one SI unit. */
export function rulerOf({ waterfall, speedUnit }: PageState): { title: string; scale: number; extent: Extent } {
  const [title, scale] =
    waterfall.axis === 'range' ? ['range, m', 1] : [`velocity, ${speedUnit}`, 1 / SPEED_UNITS[speedUnit]];
  return { title, scale, extent: [scale * waterfall.places[0], scale * waterfall.places[1]] };
}

/** The waterfall, and the histories that share its time axis. */
export class TimeCharts {
  readonly #waterfall = new Chart('waterfall');
  readonly #ranges = new Chart('ranges');
  readonly #velocities = new Chart('velocities');
  readonly #displacement = new Chart('displacement');
  readonly #image = new OffscreenCanvas(PAINTED_WIDTH, PAINTED_HEIGHT);

  draw(state: PageState): void {
    const { waterfall, speedUnit, followed, paths } = state;
    const history = (chart: Chart, title: string, extent: Extent, read: ValueOfTrack, shown = state): void =>
      chart.draw({
        across: [TIME_TITLE, waterfall.timeS],
        up: [title, extent],
        overlay: (plot): void => drawPaths(plot, shown, read),
      });
    const hasRange = waterfall.axis === 'range';
    byId('ranges-card').hidden = !hasRange;
    byId('displacement-card').hidden = !hasRange || state.snapshot.spectra.length === 0;
    this.#drawWaterfall(state);

    const rangeOf: ValueOfTrack = ({ rangeM }) => rangeM;
    const [lowM, highM] = extentAround(lastingValues(waterfall.columns, rangeOf), LEAST_SPAN_M);
    history(this.#ranges, 'm', [Math.max(0, lowM), highM], rangeOf);

    const velocityOf: ValueOfTrack = ({ velocityMps }) => velocityMps / SPEED_UNITS[speedUnit];
    const velocities = extentAround(
      [0, ...lastingValues(waterfall.columns, velocityOf)],
      LEAST_SPAN_MPS / SPEED_UNITS[speedUnit],
    );
    history(this.#velocities, speedUnit, velocities, velocityOf);

    const own = new Map([...paths].filter(([id]) => id === (state.chosen ?? followed?.id)));
    const moves = [...own.values()].flat().flatMap(({ displacementMm }) => displacementMm ?? []);
    const isKnown = followed?.displacementMm !== undefined;
    setText('displaced', !followed ? '' : isKnown ? `track ${followed.id}` : 'too fast or spread');
    history(this.#displacement, 'mm', extentAround(moves, LEAST_SPAN_MM), (point) => point.displacementMm, {
      ...state,
      paths: own,
    });
  }

  #drawWaterfall(state: PageState): void {
    const { waterfall, theme } = state;
    const { title, scale, extent } = rulerOf(state);
    const overlay: Drawing['overlay'] = (plot, { across, up }) => {
      const shown: WaterfallImage = { ...waterfall, timeS: across, places: [up[0] / scale, up[1] / scale] };
      const pixels = paint(shown, PAINTED_WIDTH, PAINTED_HEIGHT, theme);
      this.#image.getContext('2d')?.putImageData(new ImageData(pixels, PAINTED_WIDTH), 0, 0);
      const { left, top, width, height } = plot.bbox;
      plot.ctx.drawImage(this.#image, left, top, width, height);
      drawPaths(plot, state, (point) => {
        const place = placeOf(point, waterfall.axis);
        return place && place * scale;
      });
    };
    const valueAt = (timeS: number, place: number): string => {
      const strip = waterfall.columns.find(({ fromS, untilS }) => fromS <= timeS && timeS <= untilS)?.strip;
      const levelDb = strip ? levelOver(strip, place / scale, 0) : Number.NaN;
      return Number.isNaN(levelDb) ? '' : `${levelDb.toFixed(1)} dBFS`;
    };
    this.#waterfall.draw({ across: [TIME_TITLE, waterfall.timeS], up: [title, extent], overlay, valueAt });

    setText('waterfall-name', waterfall.axis === 'range' ? 'Range over time' : 'Speed over time');
    byId('level-key').hidden = state.snapshot.spectra.length === 0;
    setText('floor', String(waterfall.levelsDb[0]));
    setText('top', `${waterfall.levelsDb[1]} dBFS`);
    const stops = levelColours(theme, 5).map((colour) => `rgb(${colour.join(' ')})`);
    byId('levels').style.background = `linear-gradient(to right, ${stops.join(', ')})`;
  }
}
