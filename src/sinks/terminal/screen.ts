import { clamp } from '../../dsp/statistics.js';
import type { Frame } from '../../model/frame.js';
import { fixed, printable, signed } from '../../model/text.js';
import type { Track } from '../../model/track.js';
import { SPEED_UNITS, type SpeedUnit } from '../../model/units.js';
import { describeWaveform } from '../../model/waveform.js';
import { TrackRanking } from '../picture/ranking.js';
import { endOf, placeOf, tracesOf } from '../picture/trace.js';
import type { Tally } from '../tally.js';
import { ProfileChart } from './profile-chart.js';

const TRACK_LINES = 6;
const MOST_RAMP_LINES = 4;
const WIDEST = 120;
const NARROWEST_CHART = 30;
/** A sound card reaches hundreds of range bins beyond any echo, so the chart starts near and widens as tracks need. */
const [FIRST_SPAN_POINTS, FIRST_SPAN_MPS] = [64, 8];
const WIDTHS = [5, 11, 8, 14, 8, 8];

export interface ScreenOptions {
  readonly title: string;
  readonly idOffset: number;
  readonly maxRangeM?: number;
  readonly speedUnit?: SpeedUnit;
  /** The address of the live page, if there is one. */
  readonly url?: string;
}

/** Lays out the live view as lines of text. Its height depends on the terminal alone, so nothing jumps. */
export class Screen {
  readonly #options: ScreenOptions;
  readonly #chart = new ProfileChart();
  readonly #ranking = new TrackRanking();
  readonly #spans = { range: 0, velocity: FIRST_SPAN_MPS };

  constructor(options: ScreenOptions) {
    this.#options = options;
  }

  draw(tally: Tally, frame: Frame, size: { columns: number; rows: number }, hint: string): string[] {
    const width = Math.min(size.columns - 1, WIDEST);
    const head = [
      `${printable(this.#options.title)}  ${frame.waveform ? describeWaveform(frame.waveform, frame.shape) : ''}`,
      this.#options.url ? `The live page is at ${this.#options.url}` : '',
    ];
    // Figures that have stopped must not pass for present ones.
    if (!tally.health.connected) return [...head, 'reconnecting…', '', statusLine(tally, frame, hint)];
    const ranked = this.#ranking.rank(frame.tracks);
    const lines = clamp(size.rows - 6, 2, TRACK_LINES);
    const shown = ranked.length > lines ? ranked.slice(0, lines - 1) : ranked;
    const table = this.#table(shown, ranked.length - shown.length, lines);
    const foot = ['', statusLine(tally, frame, hint)];
    const spareLines = size.rows - 2 - head.length - table.length - foot.length - ProfileChart.AXIS_LINES;
    const rampLines = Math.min(MOST_RAMP_LINES, Math.floor(spareLines / 2));
    const chart =
      rampLines > 0 && width >= NARROWEST_CHART ? ['', ...this.#profile(frame, shown, width, rampLines)] : [];
    return [...head, ...table, ...chart, ...foot].map((line) => line.slice(0, width).trimEnd());
  }

  #table(shown: readonly Track[], others: number, lines: number): string[] {
    const row = (cells: string[]): string =>
      cells.map((cell, k) => (WIDTHS[k] ? cell.padStart(WIDTHS[k]) : `  ${cell}`)).join('');
    const { speedUnit = 'm/s' } = this.#options;
    const unitMps = SPEED_UNITS[speedUnit];
    const rows = shown.map(({ id, rangeM, rangeSdM, velocityMps, velocitySdMps, snrDb, state, azimuthDeg }) =>
      row([
        String(id + this.#options.idOffset),
        rangeM === undefined ? '' : fixed(rangeM, 3),
        rangeSdM === undefined ? '' : `±${fixed(Math.max(rangeSdM, 0.001), 3)}`,
        signed(velocityMps / unitMps, 2),
        `±${fixed(Math.max(velocitySdMps / unitMps, 0.01), 2)}`,
        snrDb === undefined ? '' : fixed(snrDb, 0),
        azimuthDeg === undefined ? state : `${state} at ${fixed(azimuthDeg, 0)}°`,
      ]),
    );
    if (shown.length === 0) rows.push('       no targets');
    if (others > 0) rows.push(`       and ${others} more`);
    const padding = new Array(lines - rows.length).fill('');
    return [row(['track', 'range m', '', `velocity ${speedUnit}`, '', 'SNR dB', 'state']), ...rows, ...padding];
  }

  #profile(frame: Frame, marked: readonly Track[], width: number, rampLines: number): string[] {
    const traces = tracesOf(frame);
    if (traces.length === 0) return [];
    const [{ axis, start, step }] = traces;
    const { idOffset, maxRangeM, speedUnit = 'm/s' } = this.#options;
    const markers = marked.map((track) => ({
      place: placeOf(track, axis) ?? 0,
      label: `▲${track.id + idOffset}`,
    }));
    this.#spans[axis] ||= FIRST_SPAN_POINTS * step;
    for (const { place } of markers) while (Math.abs(place) > 0.95 * this.#spans[axis]) this.#spans[axis] *= 1.5;
    const span = Math.min((axis === 'range' ? maxRangeM : undefined) ?? this.#spans[axis], endOf(traces[0]));
    const [unit, unitSize] = axis === 'range' ? ['m', 1] : [speedUnit, SPEED_UNITS[speedUnit]];
    return this.#chart.draw(
      traces,
      markers,
      { extent: [start < 0 ? -span : 0, span], unit, unitSize },
      width,
      rampLines,
    );
  }
}

function statusLine({ sweepsPerS, health }: Tally, { timeS, clipped }: Frame, hint: string): string {
  const parts = [
    `${timeS.toFixed(1)} s`,
    health.progress !== undefined && `${Math.floor(100 * health.progress)}% read`,
    health.connected && `${sweepsPerS.toFixed(1)} sweeps/s`,
    `${health.lostSweeps} lost`,
    clipped && 'CLIPPING',
    hint,
  ];
  return parts.filter(Boolean).join('   ');
}
