import type { Waveform } from '../../src/model/waveform.js';
import type { Motion } from '../../src/physics/fmcw.js';

/** A simulated world and the radar that looks at it. docs/mock.md describes each field. */
export interface Scene {
  /** @internal The faults of its bench that are switched on. */
  readonly wiring?: ReadonlySet<string>;
  readonly description: string;
  readonly seed: number;
  /** The device's defaults; a host may ask for others. */
  readonly waveform: Waveform;
  /** In place of a sweep. */
  readonly pulses?: { readonly widthS: number; readonly prfHz: number };
  readonly frontEnd: FrontEnd;
  readonly targets: readonly SceneTarget[];
  readonly clutter?: SceneClutter;
  /** @internal Where a device that starts takes the scene up. Default: from its beginning. */
  resumeS?(): number;
}

/** Gains are power ratios, and volts are at the ADC. */
export interface FrontEnd {
  readonly iq: boolean;
  readonly transmitW: number;
  readonly antennaGain: number;
  readonly noiseFactor: number;
  readonly receiverGain: number;
  readonly leakageGain: number;
  readonly adcBits: number;
  readonly adcRangeV: number;
  readonly offsetV: number;
  readonly humV: number;
  readonly mainsHz: number;
  readonly qGain: number;
  readonly qSkewRad: number;
  readonly bend: number;
  /** The share by which the sweep is wider than the radar believes. */
  readonly bandwidthError?: number;
  /** What cables and circuits add to the range of every echo. */
  readonly rangeOffsetM?: number;
  /** The corners of the IF amplifier's RC filters. */
  readonly ifHighPassHz?: number;
  readonly ifLowPassHz?: number;
  /** The power at the top of the sweep over that at its foot. */
  readonly powerSlope?: number;
  /** How fast the oscillator's frequency drifts, and the standard deviation of its wander. */
  readonly driftHzPerS?: number;
  readonly wanderHz?: number;
  /** How far to the right of the transmitter the receiver stands. */
  readonly baselineM: number;
  /** Receiving antennas in a row, from left to right. */
  readonly antennas?: number;
  readonly antennaSpacingM?: number;
  /** The phase that each adds to every echo. */
  readonly antennaPhasesRad?: readonly number[];
  /** A fan beam that turns clockwise from azimuth zero. Its width is between the half-power points of one way. */
  readonly scan?: { readonly radPerS: number; readonly beamwidthRad: number };
}

export interface SceneTarget extends Motion {
  readonly name: string;
  readonly azimuthRad: number;
  readonly rcsM2: number;
  /** It answers with this radiated power, however faintly it is lit, and reflects nothing. */
  readonly beaconW?: number;
  readonly swingM: number;
  readonly periodS: number;
  readonly fromS: number;
  readonly untilS: number;
  readonly repeatS: number;
  readonly spreadM: number;
  readonly flutterMps: number;
  /** How far to the side it passes. Its range and velocity are then those along its road. */
  readonly offsetM?: number;
  /** Its road runs across the beam from left to right, `offsetM` ahead. */
  readonly crosses?: boolean;
  readonly wheels?: number;
  /** Times and ranges, between which it goes in straight lines, in place of its range and velocity. */
  readonly path?: readonly (readonly [timeS: number, rangeM: number])[];
  /** Where it is added to a recording: its power over what that holds around it. */
  readonly overClutter?: number;
  /** @internal Where the scene is steered, it is there only from the first of these times, which its own count from, to the second. */
  readonly livesS?: readonly [number, number];
  /** It is a person, who covers this distance in two steps. */
  readonly strideM?: number;
  /** The share of its echo's power that comes back once more, after bouncing off the radar and off it again. */
  readonly bounceShare?: number;
  /** By how much it weakens the echoes of the targets behind it. */
  readonly shadowLoss?: number;
}

/** Echoes that are too many and too close together to be told apart. */
export interface SceneClutter {
  /** The cross section of each square metre that the beam lights, known as σ⁰. */
  readonly reflectivity: number;
  readonly fromM: number;
  readonly toM: number;
  /** The share of its power that changes as the movers go about. */
  readonly disturbedShare: number;
  /** The share of each target's echo that also returns by way of the clutter, and so from farther off. */
  readonly multipathShare: number;
}

export interface Truth extends Motion {
  readonly name: string;
}

/** Nearer than this, a target has passed the radar. */
const NEAREST_M = 0.05;

/** A target that passes at an offset is out of every beam once it is this many offsets behind the radar. */
const BEHIND_OFFSETS = 3;

/** How far ahead a target is along its path, or nothing while it is out of view. */
export function alongPathAt(target: SceneTarget, sceneS: number): Motion | undefined {
  const { livesS, path } = target;
  if (livesS && !(sceneS >= livesS[0] && sceneS < livesS[1])) return undefined;
  const timeS = (sceneS - (livesS?.[0] ?? 0)) % target.repeatS;
  const sinceS = timeS - target.fromS;
  if (sinceS < 0 || sinceS > target.untilS - target.fromS) return undefined;
  const radPerS = (2 * Math.PI) / target.periodS;
  const line = path && onPathAt(path, timeS);
  const rangeM =
    (line?.rangeM ?? target.rangeM + target.velocityMps * sinceS) + target.swingM * Math.sin(radPerS * sinceS);
  if (rangeM < (target.offsetM ? -BEHIND_OFFSETS * target.offsetM : NEAREST_M)) return undefined;
  return { rangeM, velocityMps: (line ?? target).velocityMps + target.swingM * radPerS * Math.cos(radPerS * sinceS) };
}

/** Before its first time and after its last, it stands still. Two points at one time are a jump. */
function onPathAt(path: NonNullable<SceneTarget['path']>, timeS: number): Motion {
  let [low, high] = [-1, path.length];
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    if (path[middle][0] <= timeS) low = middle;
    else high = middle;
  }
  if (low < 0 || high === path.length) return { rangeM: path[Math.max(0, low)][1], velocityMps: 0 };
  const velocityMps = (path[high][1] - path[low][1]) / (path[high][0] - path[low][0]);
  return { rangeM: path[low][1] + velocityMps * (timeS - path[low][0]), velocityMps };
}

/** Motion along a path that passes `offsetM` to the side, as the radar sees it. */
export function lineOfSight(along: Motion, offsetM = 0): Motion {
  if (offsetM === 0) return along;
  const rangeM = Math.sqrt(along.rangeM ** 2 + offsetM ** 2);
  return { rangeM, velocityMps: (along.velocityMps * along.rangeM) / rangeM };
}

/** Clockwise, from how far along its road it is. */
export function azimuthRadOf({ azimuthRad, offsetM = 0, crosses }: SceneTarget, alongM: number): number {
  return azimuthRad + (crosses ? Math.atan2(alongM, offsetM) : Math.atan2(offsetM, alongM));
}

/** Where a target is, or nothing while it is out of view. */
export function motionAt(target: SceneTarget, timeS: number): Motion | undefined {
  const along = alongPathAt(target, timeS);
  return along && lineOfSight(along, target.offsetM);
}

/** From a target to the receiver. */
export function returnPathOf({ rangeM, velocityMps }: Motion, azimuthRad: number, baselineM: number): Motion {
  const acrossM = baselineM * Math.sin(azimuthRad);
  const backM = baselineM === 0 ? rangeM : Math.sqrt(rangeM ** 2 + baselineM ** 2 - 2 * rangeM * acrossM);
  return { rangeM: backM, velocityMps: (velocityMps * (rangeM - acrossM)) / backM };
}

/** All that a radar can know of a place is half of the way there and back. */
export function halfPathOf(out: Motion, back: Motion): Motion {
  return { rangeM: (out.rangeM + back.rangeM) / 2, velocityMps: (out.velocityMps + back.velocityMps) / 2 };
}

/** What a perfect radar would report, `timeS` after the mock was started. */
export function truthAt(scene: Scene, timeS: number): Truth[] {
  return scene.targets.flatMap((target) => {
    const motion = motionAt(target, timeS);
    if (!motion) return [];
    return {
      name: target.name,
      ...halfPathOf(motion, returnPathOf(motion, target.azimuthRad, scene.frontEnd.baselineM)),
    };
  });
}
