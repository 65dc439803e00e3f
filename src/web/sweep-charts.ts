import uPlot from 'uplot';
import type { Spectrum } from '../sinks/page/protocol.js';
import { levelOver } from '../sinks/picture/trace.js';
import { type Extent, roundStep } from '../sinks/picture/waterfall.js';
import { Chart } from './chart.js';
import { byId, cssColour } from './dom.js';
import type { Scene } from './scene.js';
import { rulerOf } from './time-charts.js';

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
      ]),
  );
  readonly #beat = new Chart('beat', [stroke('accent'), stroke('second')]);
  #peak = 0;

  draw(scene: Scene): void {
    const { spectra, beat } = scene.snapshot;
    byId('spectra-card').hidden = spectra.length === 0;
    byId('spectrum-1').hidden = spectra.length < 2;
    byId('beat-card').hidden = !beat;

    const { title, scale, extent } = rulerOf(scene);
    const [floorDb, topDb] = scene.waterfall.levelsDb;
    const highestDb = Math.max(topDb + 5, ...spectra.flatMap(({ levelsDb }) => Array.from(levelsDb)));
    const levels: Extent = [10 * Math.floor(floorDb / 10) - 10, 10 * Math.ceil(highestDb / 10)];
    spectra.forEach((spectrum, k) => {
      const { name, start, step, levelsDb, thresholdDb } = spectrum;
      this.#spectra[k].draw({
        across: [title, extent],
        up: [`${name}, dBFS`, levels],
        data: [thresholdDb.map((_, n) => scale * (start + n * step)), levelsDb, thresholdDb],
        overlay: (plot): void => markPeaks(plot, spectrum, scale),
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

/** A detection has the same letter on both ramps. */
function markPeaks(plot: uPlot, spectrum: Spectrum, scale: number): void {
  const { ctx } = plot;
  const font = `bold ${11 * uPlot.pxRatio}px system-ui, sans-serif`;
  Object.assign(ctx, { fillStyle: cssColour('second'), font, textAlign: 'left', textBaseline: 'middle' });
  spectrum.peaks.forEach((place, k) => {
    const [x, y] = [plot.valToPos(scale * place, 'x', true), plot.valToPos(levelOver(spectrum, place, 0), 'y', true)];
    ctx.beginPath();
    ctx.arc(x, y, 3.5 * uPlot.pxRatio, 0, 2 * Math.PI);
    ctx.fill();
    ctx.fillText(String.fromCharCode(97 + (k % 26)), x + 6 * uPlot.pxRatio, y - 3 * uPlot.pxRatio);
  });
}
