import { usageError } from '../../src/model/errors.js';
import type { SceneDescription } from '../../src/model/source.js';
import { sceneOf } from './load.js';
import { alongPathAt, type Scene, type SceneTarget } from './scene.js';

export type TargetKeys = NonNullable<SceneDescription['target']>[number];

/** The field of a target that each of its keys sets. */
const FIELDS: Record<string, keyof SceneTarget> = {
  velocity: 'velocityMps',
  azimuth: 'azimuthRad',
  rcs: 'rcsM2',
  sphere: 'rcsM2',
  plate: 'rcsM2',
  beacon: 'beaconW',
  swing: 'swingM',
  period: 'periodS',
  from: 'fromS',
  until: 'untilS',
  repeat: 'repeatS',
  spread: 'spreadM',
  flutter: 'flutterMps',
  offset: 'offsetM',
  crossing: 'offsetM',
  wheels: 'wheels',
  stride: 'strideM',
  bounce: 'bounceShare',
  shadow: 'shadowLoss',
};
const MOST_TARGETS = 64;

/** A scene whose targets are changed while it runs. Each change ends one target and adds another, so the past stays true. */
export class SteeredScene {
  readonly targets: SceneTarget[];
  readonly #carrierHz: number;

  constructor({ targets, waveform }: Scene) {
    this.targets = targets.map((target) => ({ ...target }));
    this.#carrierHz = waveform.carrierHz;
  }

  /** Adds a target, or changes the one of that name. What is not given stays as it is, and its times count from now. */
  set(keys: TargetKeys, nowS: number): void {
    const [known] = this.#named(String(keys.name ?? 'target'));
    if (!known && this.#named().length >= MOST_TARGETS)
      throw usageError(`a scene has at most ${MOST_TARGETS} targets; remove one`);
    const isPlaced = 'range' in keys || 'path' in keys;
    const line = known && alongPathAt({ ...known, swingM: 0 }, nowS);
    const kept = known && {
      ...(!isPlaced && { range: line?.rangeM ?? known.rangeM }),
      ...(known.offsetM && { [known.crosses ? 'crossing' : 'offset']: known.offsetM }),
      ...(known.periodS < Infinity && { period: known.periodS }),
    };
    const [given] = sceneOf({ radar: { carrier: this.#carrierHz }, target: [{ ...kept, ...keys }] }).targets;
    const changes = Object.keys(keys).flatMap((key) => (FIELDS[key] ? [[FIELDS[key], given[FIELDS[key]]]] : []));
    const { rangeM, path, fromS, untilS, repeatS } = given;
    const changed = known ? { ...known, rangeM, path, fromS, untilS, repeatS, ...Object.fromEntries(changes) } : given;
    if (known) this.remove(known.name, nowS);
    this.targets.push({ ...changed, livesS: [nowS, Infinity] });
  }

  remove(name: string, nowS: number): void {
    const named = this.#named(name);
    if (named.length === 0)
      throw usageError(
        `there is no target called "${name}"; there are: ${
          this.#named()
            .map((one) => one.name)
            .join(', ') || 'none'
        }`,
      );
    for (const target of named) Object.assign(target, { livesS: [target.livesS?.[0] ?? 0, nowS] });
  }

  #named(name?: string): SceneTarget[] {
    return this.targets.filter((one) => (one.livesS?.[1] ?? Infinity) === Infinity && (name ?? one.name) === one.name);
  }
}
