import type uPlot from 'uplot';
import { levelOver } from '../sinks/picture/trace.js';
import { type Extent, roundStep } from '../sinks/picture/waterfall.js';
import { Chart } from './chart.js';
import { byId, cssColour } from './dom.js';
import type { PageState } from './page-state.js';
import { offerPanel } from './tabs.js';
import { rulerOf } from './time-charts.js';
import { drawDot } from './track-paths.js';

const stroke = (name: Parameters<typeof cssColour>[0]): uPlot.Series => ({ stroke: (): string => cssColour(name) });

/** The beat's scale shrinks this slowly, so that it stays still. */
const SCALE_INERTIA = 0.9;

/** The spectra and the samples of the last sweep. */
export class SweepCharts {
  readonly #spectra = [0, 1].map(
    (k) =>
      new Chart(`spectrum-${k}`, [
        { ...stroke('accent'), width: 1.5, fill: (): string => `${cssColour('accent')}22`, fillTo: -200 },
        { ...stroke('faint'), dash: [4, 4] },
        stroke('second'),
      ]),
  );
  readonly #beat = new Chart('beat', [stroke('accent'), stroke('second')]);
  #peak = 0;

  draw(state: PageState): void {
    const { spectra, beat } = state.snapshot;
    offerPanel('spectra-card', spectra.length > 0);
    byId('spectrum-1').hidden = spectra.length < 2;
    byId('beat-card').hidden = !beat;

    const { title, scale, extent } = rulerOf(state);
    const [floorDb, topDb] = state.waterfall.levelsDb;
    const highestDb = Math.max(topDb + 5, ...spectra.flatMap(({ levelsDb, heldDb }) => heldDb ?? Array.from(levelsDb)));
    const levels: Extent = [10 * Math.floor(floorDb / 10) - 10, 10 * Math.ceil(highestDb / 10 + 0.5)];
    spectra.forEach((spectrum, k) => {
      const { name, start, step, levelsDb, thresholdDb, heldDb, peaks, peakIds } = spectrum;
      this.#spectra[k].draw({
        across: [title, extent],
        up: [`${name}, dBFS`, levels],
        data: [thresholdDb.map((_, n) => scale * (start + n * step)), levelsDb, thresholdDb, heldDb],
        overlay(plot): void {
          for (const [n, place] of peaks.entries())
            drawDot(plot, [scale * place, levelOver(spectrum, place, 0)], peakIds[n], state);
        },
        valueAt(place): string {
          const text = (levels: ArrayLike<number>): string =>
            `${levelOver({ ...spectrum, levelsDb: levels }, place / scale, 0).toFixed(1)} dBFS`;
          return heldDb ? `${text(levelsDb)}, at most ${text(heldDb)}` : text(levelsDb);
        },
      });
    });

    if (!beat) return;
    byId('beat-key').hidden = beat.channels.length < 2;
    this.#peak = Math.max(SCALE_INERTIA * this.#peak, 1e-4, ...beat.channels.flat().map(Math.abs));
    const reach = Math.min(1.05, roundStep(this.#peak));
    this.#beat.draw({
      across: ['time, ms', [0, beat.timesMs[beat.timesMs.length - 1]]],
      up: ['of full scale', [-reach, reach]],
      data: [beat.timesMs, ...beat.channels],
    });
  }
}
