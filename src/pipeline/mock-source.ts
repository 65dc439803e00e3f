import { setImmediate, setTimeout } from 'node:timers/promises';
import { makeMock } from '../../mocks/devices.js';
import { withFaults } from '../../mocks/faults/faulty-device.js';
import { memoryLink } from '../../mocks/memory-link.js';
import { loadScene, sceneOf, suppliedScenes } from '../../mocks/scene/load.js';
import { pulseBlocks } from '../../mocks/scene/pulses.js';
import { rowSweeps } from '../../mocks/scene/row-sweeps.js';
import type { Scene } from '../../mocks/scene/scene.js';
import { SimulatedClock } from '../../mocks/simulated-clock.js';
import type { RadarOptions } from '../config/options.js';
import { overlaid } from '../config/options.js';
import { usageError } from '../model/errors.js';
import { MAX_RAMP_SAMPLES, MIN_RAMP_SAMPLES } from '../model/sweep.js';
import type { Waveform } from '../model/waveform.js';
import type { Link } from '../sources/devices/links/link.js';
import type { SampleStream } from '../sources/sample-stream.js';
import type { SweepSource } from '../sources/source.js';
import type { SourceName } from './source-name.js';

/** One that `loadScene` has already made is taken as it is. */
const sceneIn = ({ scene, detail }: SourceName): Scene =>
  scene === undefined ? loadScene(detail) : 'frontEnd' in Object(scene) ? (scene as Scene) : sceneOf(scene);

/** Gives the way to make links to one mock in this process. The bytes still pass through the real codec and driver. */
export function mockOpener(source: SourceName, { speed = 1, device, faults }: RadarOptions): () => Promise<Link> {
  const clock = new SimulatedClock(speed);
  const plug = withFaults(sceneIn(source), (scene) => makeMock(scene, device), faults ?? [], clock);
  return async (): Promise<Link> => memoryLink(plug(), 'the mock', clock);
}

/** A pulsed scene, as a digitiser would hear it. Any other scene gives nothing. */
export function openMockPulses(
  source: SourceName,
  { speed = 1, mode, faults }: RadarOptions,
): SampleStream | undefined {
  const scene = sceneIn(source);
  const { pulses, waveform, frontEnd } = scene;
  if (!pulses) return undefined;
  if (faults?.length) throw usageError('pulses cross no wire that could fail; leave out --fault');
  if (mode !== 'pulsed') throw usageError(`this scene sends pulses; leave out --mode ${mode}`);
  const blocks = pulseBlocks(scene, pulses);
  return {
    name: 'the mock',
    sampleRateHz: waveform.sampleRateHz,
    channelCount: frontEnd.iq ? 3 : 2,
    live: true,
    startUnixS: Date.now() / 1000,
    blocks: paced(blocks, ([{ length }]) => length / waveform.sampleRateHz / speed),
    close: async (): Promise<void> => void blocks.return(undefined),
  };
}

/** A scene with several antennas, unless a device is to look at it. Any other scene gives nothing. */
export function openMockRow(source: SourceName, options: RadarOptions): SweepSource | undefined {
  const scene = sceneIn(source);
  const {
    speed = 1,
    mode = 'fmcw',
    device,
    faults,
    carrierHz,
    bandwidthHz,
    rampS,
    sampleRateHz,
    antennaSpacingM,
  } = options;
  if ((scene.frontEnd.antennas ?? 1) < 2 || device) return undefined;
  if (faults?.length || (mode !== 'fmcw' && mode !== 'sawtooth'))
    throw usageError(
      'a scene with several antennas gives only ramps, and crosses no wire; leave out --mode and --fault, or add --device',
    );
  const waveform = overlaid<Partial<Waveform>>(scene.waveform, {
    carrierHz,
    bandwidthHz,
    rampS,
    sampleRateHz,
  }) as Waveform;
  if (
    !(
      waveform.rampS * waveform.sampleRateHz >= MIN_RAMP_SAMPLES &&
      waveform.rampS * waveform.sampleRateHz <= MAX_RAMP_SAMPLES
    )
  )
    throw usageError(`a ramp takes ${MIN_RAMP_SAMPLES} to ${MAX_RAMP_SAMPLES} samples; change --ramp or --sample-rate`);
  const frontEnd = overlaid(scene.frontEnd, { ...scene.frontEnd, antennaSpacingM });
  const sweeps = rowSweeps({ ...scene, frontEnd }, waveform, mode === 'sawtooth');
  return {
    sweeps: paced(sweeps, ({ followsS = 0 }) => followsS / speed),
    lostSweeps: 0,
    close: async (): Promise<void> => void sweeps.return(undefined),
  };
}

async function* paced<T>(items: Iterable<T>, secondsOf: (item: T) => number): AsyncGenerator<T> {
  let dueMs = performance.now();
  for (const item of items) {
    dueMs += 1000 * secondsOf(item);
    await (dueMs > performance.now() ? setTimeout(dueMs - performance.now()) : setImmediate());
    yield item;
  }
}

/** What a user would have to state about a mock that cannot say it. */
export function optionsOfScene(source: SourceName, { device }: RadarOptions): RadarOptions {
  const { pulses, waveform } = sceneIn(source);
  const pace = source.scene && { speed: Infinity };
  if (pulses) return { ...pace, mode: 'pulsed', carrierHz: waveform.carrierHz, pulseWidthS: pulses.widthS };
  return { ...pace, ...(device === 'lines' && waveform) };
}

export function describeScenes(): [name: string, description: string][] {
  return suppliedScenes().map((name) => [name, loadScene(name).description]);
}
