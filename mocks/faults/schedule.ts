import { usageError } from '../../src/model/errors.js';
import { parseQuantity } from '../../src/model/units.js';
import { BREACHES, type RuleName } from '../native/breaches.js';
import { Random } from '../scene/random.js';
import { WIRING_FAULTS } from '../scene/wiring.js';

const BREAKS = Object.keys(BREACHES).map((rule) => `break-${rule}` as `break-${RuleName}`);
const LASTING = Object.fromEntries([...WIRING_FAULTS, ...BREAKS].map((fault) => [fault, Infinity])) as Record<
  (typeof WIRING_FAULTS | typeof BREAKS)[number],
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

function faultNamed(name: string): Fault {
  if (Object.hasOwn(USUAL_EVERY_S, name.toLowerCase())) return name.toLowerCase() as Fault;
  const known = Object.keys(USUAL_EVERY_S).filter((fault) => fault.startsWith('break-') === /^break/i.test(name));
  throw usageError(`unknown fault "${name}"; use ${known.join(', ')}`);
}

/** One that comes and goes. */
export function passingFaultNamed(name: string): Fault {
  const fault = faultNamed(name);
  if (fault in LASTING)
    throw usageError(`${fault} lasts for the whole run; give it with no time, as in --fault ${fault}`);
  return fault;
}

/** When each fault comes: seeded, and from half to one and a half of its mean time after the one before. */
export class FaultSchedule {
  /** How many have come, of each kind that is switched on. */
  readonly counts = new Map<Fault, number>();
  readonly random: Random;
  readonly #entries: { readonly fault: Fault; readonly everyS?: number; dueS: number }[];

  /** Each switch is a kind, a kind and its mean time, as in `unplug:30s`, or a kind and its one time, as in `unplug@3s`. */
  constructor(switches: readonly string[], seed: number) {
    this.random = new Random(seed);
    this.#entries = switches.map((text) => {
      const [name, time] = text.split(/[:@]/);
      const fault = time === undefined ? faultNamed(name) : passingFaultNamed(name);
      this.counts.set(fault, 0);
      if (text.includes('@')) return { fault, dueS: parseQuantity(time, 'time') };
      const everyS = time === undefined ? USUAL_EVERY_S[fault] : parseQuantity(time, 'time');
      if (everyS < LEAST_EVERY_S) throw usageError(`--fault ${text} is too often; give 1ms or more`);
      return { fault, everyS, dueS: everyS * this.random.uniform(0.5, 1.5) };
    });
  }

  /** Those that have come due. Those that repeat count time only while the device works, so that it always gets to. */
  dueBy(workedS: number, sceneS = workedS): Fault[] {
    const due: Fault[] = [];
    for (const entry of this.#entries) {
      const { everyS } = entry;
      for (
        ;
        entry.dueS <= (everyS ? workedS : sceneS);
        entry.dueS += everyS ? everyS * this.random.uniform(0.5, 1.5) : Infinity
      ) {
        due.push(entry.fault);
        this.counts.set(entry.fault, (this.counts.get(entry.fault) ?? 0) + 1);
      }
    }
    return due;
  }
}
