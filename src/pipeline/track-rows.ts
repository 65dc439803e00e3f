import type { SearchOptions } from '../config/options.js';
import { numberIn } from '../sources/files/log-cells.js';
import type { LogRow } from '../sources/files/log-rows.js';
import { type KeyedTrack, PassCounter } from '../track/passes/pass-counter.js';
import type { Counted, TrafficCount } from '../track/passes/traffic.js';

export type Gates = Pick<SearchOptions, 'minSpeedMps' | 'maxSpeedMps'>;

/** Gives the rows of tracks logs to a pass counter, an instant at a time. */
export class TrackRows {
  leftOut = 0;
  readonly #gates: Gates;
  readonly #traffic: TrafficCount;
  #counter = new PassCounter();
  #instant?: { readonly timeS: number; readonly unixTimeS?: number; readonly tracks: KeyedTrack[] };

  constructor(gates: Gates, traffic: TrafficCount) {
    this.#gates = gates;
    this.#traffic = traffic;
  }

  add({ firstS: timeS, unixTimeS, velocityMps }: Counted, cells: LogRow['cells']): void {
    // The time begins again with each run that was appended.
    if (this.#instant && timeS < this.#instant.timeS) this.endRun();
    if (timeS !== this.#instant?.timeS) {
      this.#endInstant();
      this.#instant = { timeS, unixTimeS, tracks: [] };
    }
    const [rangeM, snrDb, velocitySdMps = 0] = [cells.range_m, cells.snr_db, cells.velocity_sd_mps].map(numberIn);
    const state = cells.state === 'coasting' ? 'coasting' : 'measured';
    this.#counter.isSigned ||= velocityMps < -1;
    const [azimuthDeg, azimuthSdDeg] = [cells.azimuth_deg, cells.azimuth_sd_deg].map(numberIn);
    this.#instant?.tracks.push({
      key: cells.track_id,
      figures: { state, rangeM, velocityMps, velocitySdMps, snrDb, azimuthDeg, azimuthSdDeg },
    });
  }

  endRun(): void {
    this.#endInstant();
    for (const pass of this.#counter.open()) this.#traffic.add(pass);
    this.leftOut += this.#counter.leftOut;
    this.#counter = new PassCounter();
  }

  #endInstant(): void {
    if (!this.#instant) return;
    const { timeS, unixTimeS, tracks } = this.#instant;
    this.#instant = undefined;
    this.#counter.gates = this.#gates;
    for (const pass of this.#counter.add(timeS, unixTimeS, tracks)) this.#traffic.add(pass);
  }
}
