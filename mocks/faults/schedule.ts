import { usageError } from '../../src/model/errors.js';
import { parseQuantity } from '../../src/model/units.js';
import { Random } from '../scene/random.js';
import { WIRING_FAULTS } from '../scene/wiring.js';

const LASTING = Object.fromEntries(WIRING_FAULTS.map((fault) => [fault, Infinity])) as Record<
  (typeof WIRING_FAULTS)[number],
  number
>;
/** The mean time from one to the next, in seconds, unless the user gives another. Those that never come are lasting states. */
const USUAL_EVERY_S = {
  flip: 2,
  drop: 2,
  insert: 2,
  banner: 10,
  stall: 10,
  reset: 10,
  unplug: 10,
  stale: Infinity,
  ...LASTING,
};
const LEAST_EVERY_S = 1e-3;

export type Fault = keyof typeof USUAL_EVERY_S;

/** When each fault comes: seeded, and from half to one and a half of its mean time after the one before. */
export class FaultSchedule {
  /** How many have come, of each kind that is switched on. */
  readonly counts = new Map<Fault, number>();
  readonly random: Random;
  readonly #entries: { readonly fault: Fault; readonly everyS: number; dueS: number }[];

  /** Each switch is a kind, or a kind and its mean time, as in `unplug:30s`. */
  constructor(switches: readonly string[], seed: number) {
    this.random = new Random(seed);
    this.#entries = switches.map((text) => {
      const [name, every] = text.split(':');
      const fault = name.toLowerCase() as Fault;
      if (!Object.hasOwn(USUAL_EVERY_S, fault)) {
        throw usageError(`unknown fault "${name}"; use ${Object.keys(USUAL_EVERY_S).join(', ')}`);
      }
      if (every !== undefined && fault in LASTING)
        throw usageError(`--fault ${name} lasts for the whole run; leave out :${every}`);
      const everyS = every === undefined ? USUAL_EVERY_S[fault] : parseQuantity(every, 'time');
      if (everyS < LEAST_EVERY_S) throw usageError(`--fault ${text} is too often; give 1ms or more`);
      this.counts.set(fault, 0);
      return { fault, everyS, dueS: everyS * this.random.uniform(0.5, 1.5) };
    });
  }

  /** Those that have come due. The time counts only while the device works, so that it always gets to. */
  dueBy(workedS: number): Fault[] {
    const due: Fault[] = [];
    for (const entry of this.#entries) {
      for (; entry.dueS <= workedS; entry.dueS += entry.everyS * this.random.uniform(0.5, 1.5)) {
        due.push(entry.fault);
        this.counts.set(entry.fault, (this.counts.get(entry.fault) ?? 0) + 1);
      }
    }
    return due;
  }
}
