import { isMover } from '../model/detection.js';
import { SPEED_UNITS } from '../model/units.js';
import type { PlainMap } from '../sinks/page/protocol.js';
import { levelColours } from '../sinks/picture/palette.js';
import { Chart } from './chart.js';
import { setText } from './dom.js';
import type { PageState } from './page-state.js';
import { offerPanel } from './tabs.js';
import { drawDot } from './track-paths.js';

const [PAINTED_WIDTH, PAINTED_HEIGHT] = [240, 160];
/** The colours span at least this much above the noise, so that noise alone stays dim. */
const LEAST_CONTRAST_DB = 15;

/** The range-velocity map, with the movers marked on it. */
export class MapChart {
  readonly #chart = new Chart('map');
  readonly #image = new OffscreenCanvas(PAINTED_WIDTH, PAINTED_HEIGHT);

  draw(state: PageState): void {
    const { snapshot, waterfall, speedUnit, theme } = state;
    const { map } = snapshot;
    offerPanel('map-card', !!map?.rowsDb.length);
    if (!map?.rowsDb.length) return;
    const { velocitiesMps, rowsDb } = map;
    const unitMps = SPEED_UNITS[speedUnit];
    const topDb = Math.max(LEAST_CONTRAST_DB, ...rowsDb.map((row) => Math.max(...row)));
    setText('map-key', `Only what moves, from 0 to ${topDb} dB over the noise`);
    this.#chart.draw({
      across: ['range, m', waterfall.places],
      up: [`velocity, ${speedUnit}`, [velocitiesMps[0] / unitMps, velocitiesMps[velocitiesMps.length - 1] / unitMps]],
      valueAt(rangeM, velocity): string {
        const levelDb = levelIn(map, rowAt(map, velocity * unitMps), rangeM);
        return levelDb === undefined ? '' : `${levelDb} dB`;
      },
      overlay: (plot, { across, up }): void => {
        const colours = levelColours(theme, topDb + 1).map((colour) => Uint8Array.of(...colour, 255));
        const image = new ImageData(PAINTED_WIDTH, PAINTED_HEIGHT);
        for (let y = 0; y < PAINTED_HEIGHT; y++) {
          const row = rowAt(map, unitMps * (up[1] - ((y + 0.5) * (up[1] - up[0])) / PAINTED_HEIGHT));
          for (let x = 0; x < PAINTED_WIDTH; x++) {
            const levelDb = levelIn(map, row, across[0] + ((x + 0.5) * (across[1] - across[0])) / PAINTED_WIDTH);
            if (levelDb !== undefined) image.data.set(colours[Math.max(0, levelDb)], 4 * (y * PAINTED_WIDTH + x));
          }
        }
        this.#image.getContext('2d')?.putImageData(image, 0, 0);
        const { left, top, width, height } = plot.bbox;
        plot.ctx.drawImage(this.#image, left, top, width, height);
        for (const { id, rangeM = 0, velocityMps } of snapshot.tracks.filter(isMover))
          drawDot(plot, [rangeM, velocityMps / unitMps], id, state);
      },
    });
  }
}

/** The rows are not evenly spaced, so each velocity takes the nearest. */
function rowAt({ velocitiesMps, rowsDb }: PlainMap, velocityMps: number): readonly number[] {
  const distances = velocitiesMps.map((own) => Math.abs(own - velocityMps));
  return rowsDb[distances.indexOf(Math.min(...distances))];
}

function levelIn({ firstM, stepM }: PlainMap, row: readonly number[], rangeM: number): number | undefined {
  return row[Math.round((rangeM - firstM) / stepM)];
}
