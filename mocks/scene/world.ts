import type { Motion } from '../../src/physics/fmcw.js';
import { beaconReceivedW, receivedW } from '../../src/physics/link-budget.js';
import type { Random } from './random.js';
import { motionOfPart, type Scatterer, scatterersOf } from './scatterers.js';
import {
  alongPathAt,
  azimuthRadOf,
  type FrontEnd,
  halfPathOf,
  lineOfSight,
  motionAt,
  returnPathOf,
  type Scene,
  type SceneTarget,
} from './scene.js';

const LOAD_OHMS = 50;

/** At the ADC, for a power at the antenna. */
export function peakVolts(watts: number, { receiverGain }: FrontEnd): number {
  return Math.sqrt(2 * LOAD_OHMS * watts * receiverGain);
}

/** The share of its gain that a patch antenna has at an angle with this cosine: 6% to the side, and none behind. */
const cardioid = (cosine: number): number => ((1 + cosine) / 2) ** 4;

/** What comes back from one scatterer. Its range is half of its path. */
export interface Echo extends Motion {
  readonly volts: number;
  readonly phaseRad: number;
}

/** An echo that goes to and fro twice has twice the range, the velocity and the phase. */
function secondBouncesOf(echoes: readonly Echo[], share: number): Echo[] {
  return echoes.map(({ volts, rangeM, velocityMps, phaseRad }) => ({
    volts: volts * Math.sqrt(share),
    rangeM: 2 * rangeM,
    velocityMps: 2 * velocityMps,
    phaseRad: 2 * phaseRad,
  }));
}

/** The targets, and the antennas that look at them. */
export class World {
  readonly #frontEnd: FrontEnd;
  readonly #random: Random;
  readonly #rightM: number;
  readonly #addedRad: number;
  /** A scene that is steered adds to these as it goes. */
  readonly #targets: readonly SceneTarget[];
  #known = 0;
  #bodies: { target: SceneTarget; scatterers: Scatterer[] }[] = [];
  #shading: readonly SceneTarget[] = [];

  /** `antenna` is the receiving one, from zero. */
  constructor({ frontEnd, targets }: Scene, random: Random, antenna = 0) {
    this.#rightM = antenna * (frontEnd.antennaSpacingM ?? 0);
    this.#addedRad = frontEnd.antennaPhasesRad?.[antenna] ?? 0;
    this.#frontEnd = frontEnd;
    this.#random = random;
    this.#targets = targets;
    this.#catchUp(0);
  }

  #catchUp(timeS: number): void {
    const isThere = ({ livesS }: SceneTarget): boolean => !livesS || livesS[1] > timeS;
    const added = this.#targets
      .slice(this.#known)
      .filter(isThere)
      .map((target) => ({ target, scatterers: scatterersOf(target, this.#random) }));
    this.#bodies = [...this.#bodies.filter(({ target }) => isThere(target)), ...added];
    this.#shading = this.#bodies.map(({ target }) => target).filter(({ shadowLoss }) => shadowLoss);
    this.#known = this.#targets.length;
  }

  headingRad(timeS: number): number | undefined {
    const { scan } = this.#frontEnd;
    return scan && scan.radPerS * timeS;
  }

  echoesAt(timeS: number, carrierHz: number): Echo[] {
    const { transmitW, baselineM } = this.#frontEnd;
    if (this.#known < this.#targets.length) this.#catchUp(timeS);
    const echoes: Echo[] = [];
    for (const { target, scatterers } of this.#bodies) {
      const along = alongPathAt(target, timeS);
      if (!along) continue;
      const out = lineOfSight(along, target.offsetM);
      const back = returnPathOf(out, target.azimuthRad, baselineM);
      const centre = halfPathOf(out, back);
      const antennaGain =
        this.#gainTowards(target.azimuthRad, timeS) *
        cardioid((target.crosses ? (target.offsetM ?? 0) : along.rangeM) / out.rangeM);
      const nearerM = this.#rightM && (this.#rightM * Math.sin(azimuthRadOf(target, along.rangeM))) / 2;
      const { beaconW, rcsM2 } = target;
      const watts = beaconW
        ? beaconReceivedW({
            carrierHz,
            transmitW: beaconW,
            antennaGain: 1,
            receiveGain: antennaGain,
            rangeM: back.rangeM,
          })
        : receivedW({ carrierHz, transmitW, antennaGain, rcsM2, rangeM: out.rangeM, receiveRangeM: back.rangeM });
      const litShare = this.#litShareAt(out.rangeM, timeS);
      const first = echoes.length;
      for (const part of scatterers) {
        const { rangeM, velocityMps } = lineOfSight(motionOfPart(part, along, timeS), target.offsetM);
        echoes.push({
          volts: peakVolts((litShare * watts * part.rcsM2) / rcsM2, this.#frontEnd),
          rangeM: centre.rangeM + rangeM - out.rangeM - nearerM,
          velocityMps: centre.velocityMps + velocityMps - out.velocityMps,
          phaseRad: part.phaseRad + this.#addedRad,
        });
      }
      if (target.bounceShare) echoes.push(...secondBouncesOf(echoes.slice(first), target.bounceShare));
    }
    return echoes;
  }

  /** The share of an echo from this range that the shadows of nearer targets leave. */
  #litShareAt(rangeM: number, timeS: number): number {
    let share = 1;
    for (const target of this.#shading)
      if ((motionAt(target, timeS)?.rangeM ?? Infinity) < rangeM) share /= target.shadowLoss ?? 1;
    return share;
  }

  /** A Gaussian beam, with no sidelobes. */
  #gainTowards(azimuthRad: number, timeS: number): number {
    const { antennaGain, scan } = this.#frontEnd;
    if (!scan) return antennaGain;
    const offRad = Math.acos(Math.cos(azimuthRad - scan.radPerS * timeS));
    return antennaGain * 2 ** -(((2 * offRad) / scan.beamwidthRad) ** 2);
  }
}
