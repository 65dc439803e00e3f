import { bestMatches } from '../dsp/assignment.js';
import type { Measurement } from '../model/detection.js';
import type { Track } from '../model/track.js';
import { bearingDeg, DEGREE_RAD, toDb, turnDeg } from '../model/units.js';
import type { Cell } from '../physics/fmcw.js';
import type { TrackIds } from './ids.js';

/** What a target may do between two looks. */
const [ACCELERATION_MPS2, CROSSING_MPS] = [1, 3];
const LEAST_GATE_DEG = 6;
/** Of the antenna's travel. Sooner than the first it is the same look, and later than the last two were missed. */
const [LEAST_TRAVEL_DEG, TENTATIVE_TRAVEL_DEG, MOST_TRAVEL_DEG] = [45, 450, 1170];

interface Contact {
  id?: number;
  last: Measurement;
  lastS: number;
  travelDeg: number;
  turnDegPerS: number;
}

/** Follows targets that a turning antenna sees once a turn. They are confirmed on the second, and coast in between. */
export class ScanTracker {
  readonly #ids: TrackIds;
  #contacts: Contact[] = [];

  constructor(ids: TrackIds) {
    this.#ids = ids;
  }

  /** `turnedDeg` is how far the antenna has turned since the last call. */
  update(measurements: readonly Measurement[], timeS: number, turnedDeg: number, cell: Cell): Track[] {
    for (const contact of this.#contacts) contact.travelDeg += Math.abs(turnedDeg);
    const gains = measurements.map((one) => this.#contacts.map((contact) => affinityOf(contact, one, timeS, cell)));
    const matches = new Map(bestMatches(gains));
    measurements.forEach((one, row) => {
      const contact = this.#contacts[matches.get(row) ?? -1];
      const seen = { last: one, lastS: timeS, travelDeg: 0 };
      if (!contact) {
        this.#contacts.push({ ...seen, turnDegPerS: 0 });
        return;
      }
      const turnDegPerS = turnDeg(contact.last.azimuthDeg ?? 0, one.azimuthDeg ?? 0) / (timeS - contact.lastS);
      Object.assign(contact, seen, { turnDegPerS, id: contact.id ?? this.#ids.next() });
    });
    this.#contacts = this.#contacts.filter(
      ({ id, travelDeg }) => travelDeg < (id === undefined ? TENTATIVE_TRAVEL_DEG : MOST_TRAVEL_DEG),
    );
    return this.#contacts
      .flatMap((contact) => (contact.id === undefined ? [] : { ...predicted(contact, timeS), id: contact.id }))
      .filter(({ rangeM }) => rangeM > 0)
      .sort((a, b) => a.id - b.id);
  }
}

function predicted({ last, lastS, turnDegPerS }: Contact, timeS: number): Omit<Track, 'id'> & { rangeM: number } {
  const sinceS = timeS - lastS;
  const driftMps = (ACCELERATION_MPS2 / 2) * sinceS;
  return {
    state: sinceS > 0 ? 'coasting' : 'measured',
    rangeM: last.rangeM + last.velocityMps * sinceS,
    velocityMps: last.velocityMps,
    rangeSdM: Math.hypot(last.rangeSdM, last.velocitySdMps * sinceS, (driftMps * sinceS) / 2),
    velocitySdMps: Math.hypot(last.velocitySdMps, driftMps),
    snrDb: sinceS > 0 ? undefined : last.snrDb,
    rcsDbsm: last.rcsM2 && toDb(last.rcsM2),
    azimuthDeg: bearingDeg((last.azimuthDeg ?? 0) + turnDegPerS * sinceS),
  };
}

function affinityOf(contact: Contact, one: Measurement, timeS: number, cell: Cell): number {
  if (contact.travelDeg < LEAST_TRAVEL_DEG) return 0;
  const sinceS = timeS - contact.lastS;
  const { rangeM, azimuthDeg = 0, velocityMps, velocitySdMps, rangeSdM = 0 } = predicted(contact, timeS);
  const crossingDeg = ((CROSSING_MPS + Math.abs(velocityMps)) * sinceS) / one.rangeM / DEGREE_RAD;
  const misses = [
    (one.rangeM - rangeM) / (cell.rangeM + 3 * rangeSdM),
    (one.velocityMps - velocityMps) / (cell.velocityMps + 3 * velocitySdMps),
    turnDeg(azimuthDeg, one.azimuthDeg ?? 0) / (LEAST_GATE_DEG + Math.min(crossingDeg, LEAST_TRAVEL_DEG)),
  ];
  const gain = 1 - Math.hypot(...misses);
  return gain > 0 ? gain + Number(contact.id !== undefined) : 0;
}
