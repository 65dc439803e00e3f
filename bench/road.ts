import { loadScene } from '../mocks/scene/load.js';
import { Random } from '../mocks/scene/random.js';
import type { Scene, SceneTarget } from '../mocks/scene/scene.js';
import { peakVolts, World } from '../mocks/scene/world.js';
import { bestMatches } from '../src/dsp/assignment.js';
import type { Pass } from '../src/model/pass.js';
import { channelsOf, type Signal, silence } from '../src/model/signal.js';
import { type Sweep, sawtoothOrCw } from '../src/model/sweep.js';
import { LIGHT_MPS } from '../src/physics/fmcw.js';
import { noiseW } from '../src/physics/link-budget.js';
import { Processor } from '../src/pipeline/processor.js';

// Traffic past the mock's roadside radar. The mock's world gives the echoes, which are summed a millisecond at a time,
// since the mock itself works out every sample and would take an hour for an hour.

const ROAD = loadScene('road');
const [FAR_M, PAVEMENT_M] = [90, 25];
const STEP_S = 1e-3;
/** Vehicles in one lane are at least this far apart in time, all along the road. */
const LEAST_HEADWAY_S = 2;

export interface Vehicle extends SceneTarget {
  readonly abeamS: number;
}

export interface RoadRun {
  readonly mode: 'fmcw' | 'cw';
  readonly iq: boolean;
  readonly spurs?: readonly Spur[];
}

/** A vehicle that is abeam of the radar at `abeamS`. */
export function vehicle(abeamS: number, velocityMps: number, offsetM = 3, rcsM2 = 10, spreadM = 4): Vehicle {
  const [fromM, untilM] = velocityMps < 0 ? [FAR_M, -10] : [-10, FAR_M];
  const [fromS, untilS] = [fromM, untilM].map((metres) => abeamS + metres / velocityMps);
  return {
    ...ROAD.targets[0],
    abeamS,
    velocityMps,
    offsetM,
    rcsM2,
    spreadM,
    rangeM: fromM,
    fromS,
    untilS,
    repeatS: Infinity,
  };
}

/** Mopeds, cars and vans at 25 to 65 km/h in two lanes, which arrive at random and do not overtake. */
export function randomTraffic(seed: number, durationS: number, perHour: number): Vehicle[] {
  const random = new Random(seed);
  return [-1, 1]
    .flatMap((sign) => {
      const lane: Vehicle[] = [];
      for (let abeamS = 15; ; ) {
        abeamS += LEAST_HEADWAY_S - (7200 / perHour - LEAST_HEADWAY_S) * Math.log(random.uniform());
        if (abeamS > durationS - 15) return lane;
        const [rcsM2, lengthM] = [
          [1, 1.5],
          [10, 4],
          [10, 4],
          [10, 4],
          [30, 6],
        ][Math.floor(random.uniform(0, 5))];
        const make = (mps: number): Vehicle => vehicle(abeamS, mps, sign < 0 ? 3 : 6, rcsM2, lengthM);
        const [free, ahead] = [make(sign * random.uniform(7, 18)), lane.at(-1)];
        const isHeldUp = ahead && Math.min(free.fromS - ahead.fromS, free.untilS - ahead.untilS) < LEAST_HEADWAY_S;
        lane.push(isHeldUp ? make(ahead.velocityMps) : free);
      }
    })
    .sort((a, b) => a.abeamS - b.abeamS);
}

/** Someone who walks along the pavement, and is abeam of the radar at `abeamS`. */
export function walker(abeamS: number, velocityMps: number): Vehicle {
  const [fromM, untilM] = velocityMps < 0 ? [PAVEMENT_M, -2] : [-2, PAVEMENT_M];
  const [fromS, untilS] = [fromM, untilM].map((metres) => abeamS + metres / velocityMps);
  return { ...vehicle(abeamS, velocityMps, 1.5, 0.5, 0.3), wheels: 0, strideM: 1.4, rangeM: fromM, fromS, untilS };
}

/** A road in a town: cyclists and people as well, and cars in platoons a second or so apart. */
export function townTraffic(seed: number, durationS: number): Vehicle[] {
  const random = new Random(seed);
  const all: Vehicle[] = [];
  for (let abeamS = 25; abeamS < durationS - 30; abeamS += random.uniform(8, 20)) {
    const sign = random.uniform() < 0.5 ? -1 : 1;
    const kind = random.uniform();
    if (kind < 0.2) all.push(walker(abeamS, sign * random.uniform(1.1, 1.8)));
    else if (kind < 0.4) all.push(vehicle(abeamS, sign * random.uniform(4.5, 7), 2.5, 0.7, 1.5));
    else {
      const mps = sign * random.uniform(9, 15);
      for (let cars = Math.floor(random.uniform(1, 5)); cars > 0; cars--, abeamS += random.uniform(1, 1.6))
        all.push(vehicle(abeamS, mps * random.uniform(0.995, 1.005), sign < 0 ? 3 : 6));
    }
  }
  return all;
}

/** Interference on the I lead. */
export interface Spur {
  readonly hz: number;
  /** Over the noise of one sample. */
  readonly amplitude: number;
  isOn(timeS: number): boolean;
}

/** A steady tone, one that is switched, and a rectifier's hum that starts after a minute. */
export const SPURS: readonly Spur[] = [
  { hz: 1000, amplitude: 1, isOn: (): boolean => true },
  { hz: 2711, amplitude: 1, isOn: (timeS): boolean => timeS % 47 > 41 },
  ...[1, 2, 3, 4, 5, 6].map((order) => ({
    hz: 100 * order,
    amplitude: 3 / order,
    isOn: (timeS: number): boolean => timeS > 60,
  })),
];

export function* roadSweeps(
  vehicles: readonly Vehicle[],
  durationS: number,
  { mode, iq, spurs = [] }: RoadRun,
): Generator<Sweep> {
  const random = new Random(1);
  const waveform =
    mode === 'cw' ? { ...ROAD.waveform, bandwidthHz: 0, rampS: 0.01, sampleRateHz: 16e3 } : ROAD.waveform;
  const { carrierHz, bandwidthHz, rampS, sampleRateHz } = waveform;
  const [length, step] = [rampS, STEP_S].map((seconds) => Math.round(seconds * sampleRateHz));
  const { frontEnd } = ROAD;
  const perVolt = 2 / frontEnd.adcRangeV;
  const noiseSd = Math.hypot(
    (perVolt * peakVolts(noiseW(sampleRateHz, frontEnd.noiseFactor), frontEnd)) / Math.SQRT2,
    2 ** (1 - frontEnd.adcBits) / Math.sqrt(12),
  );
  const worlds = vehicles.map((one) => ({
    one,
    world: new World({ ...ROAD, targets: [one] } satisfies Scene, random),
  }));

  const ramp = (startS: number, slope: 1 | -1): Signal => {
    const signal = silence(length, iq);
    for (const samples of channelsOf(signal)) for (let n = 0; n < length; n++) samples[n] = noiseSd * random.gaussian();
    for (const { hz, amplitude } of spurs.filter((spur) => spur.isOn(startS)))
      addTone(
        { i: signal.i },
        0,
        length,
        amplitude * noiseSd,
        2 * Math.PI * ((hz * startS) % 1),
        (2 * Math.PI * hz) / sampleRateHz,
      );
    const inView = worlds.filter(({ one }) => startS > one.fromS && startS < one.untilS);
    for (let first = 0; first < length; first += step) {
      const along = (first + step / 2) / length;
      const sentHz = carrierHz + slope * bandwidthHz * (along - 0.5);
      for (const { world } of inView) {
        for (const { volts, rangeM, velocityMps, phaseRad } of world.echoesAt(startS + along * rampS, carrierHz)) {
          const beatHz = (2 * ((slope * bandwidthHz * rangeM) / rampS + sentHz * velocityMps)) / LIGHT_MPS;
          if (Math.abs(beatHz) > 0.45 * sampleRateHz) continue;
          const stepRad = (2 * Math.PI * beatHz) / sampleRateHz;
          const firstRad = (4 * Math.PI * sentHz * rangeM) / LIGHT_MPS + phaseRad - (stepRad * (step - 1)) / 2;
          addTone(signal, first, step, perVolt * volts, firstRad % (2 * Math.PI), stepRad);
        }
      }
    }
    return signal;
  };

  const followsS = mode === 'cw' ? rampS : 2 * rampS;
  for (let sweep = 0; sweep * followsS < durationS; sweep++) {
    const [startS, timeS] = [sweep * followsS, (sweep + 0.5) * followsS];
    const up = ramp(startS, 1);
    yield mode === 'cw'
      ? { ...sawtoothOrCw(up, waveform, timeS), followsS }
      : { kind: 'triangle', timeS, followsS, waveform, up, down: ramp(timeS, -1), clipped: false };
  }
}

function addTone(
  { i, q }: Signal,
  first: number,
  length: number,
  amplitude: number,
  rad: number,
  stepRad: number,
): void {
  const [cos, sin] = [Math.cos(stepRad), Math.sin(stepRad)];
  let re = amplitude * Math.cos(rad);
  let im = amplitude * Math.sin(rad);
  for (let n = first; n < first + length; n++) {
    i[n] += re;
    if (q) q[n] += im;
    const next = re * cos - im * sin;
    im = re * sin + im * cos;
    re = next;
  }
}

/** The passes that a run with `--min-speed` would write. */
export function passesOf(
  vehicles: readonly Vehicle[],
  durationS: number,
  run: RoadRun,
  minSpeedMps = 15 / 3.6,
): Pass[] {
  const processor = new Processor({ minSpeedMps }, () => undefined);
  const passes: Pass[] = [];
  for (const sweep of roadSweeps(vehicles, durationS, run)) passes.push(...processor.process(sweep).passes);
  return [...passes, ...processor.passes.open()];
}

export interface RoadScore {
  readonly missed: readonly Vehicle[];
  readonly extra: readonly Pass[];
  /** For each vehicle that was found, the error of its speed as a share of that speed. */
  readonly errors: readonly number[];
  readonly wrongWay: number;
}

/** A pass belongs to a vehicle if it overlaps it in time, and is within a tenth of its speed. */
export function score(vehicles: readonly Vehicle[], passes: readonly Pass[]): RoadScore {
  const errorOf = (one: Vehicle, pass: Pass): number => Math.abs(pass.velocityMps / one.velocityMps) - 1;
  const gain = (one: Vehicle, pass: Pass): number => {
    if (pass.lastS < one.fromS || pass.firstS > one.untilS || Math.abs(errorOf(one, pass)) > 0.1) return 0;
    return 1 + 1 / (1 + Math.abs((one.velocityMps < 0 ? pass.lastS : pass.firstS) - one.abeamS));
  };
  const matches = bestMatches(vehicles.map((one) => passes.map((pass) => gain(one, pass))));
  return {
    missed: vehicles.filter((_, row) => !matches.some((match) => match[0] === row)),
    extra: passes.filter((_, column) => !matches.some((match) => match[1] === column)),
    errors: matches.map(([row, column]) => errorOf(vehicles[row], passes[column])),
    wrongWay: matches.filter(
      ([row, column]) => passes[column].direction !== (vehicles[row].velocityMps < 0 ? 'toward' : 'away'),
    ).length,
  };
}
