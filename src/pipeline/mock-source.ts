import { setImmediate, setTimeout } from 'node:timers/promises';
import { memoryLink } from '../../mocks/attach.js';
import { makeMock } from '../../mocks/devices.js';
import { withFaults } from '../../mocks/faults/faulty-device.js';
import { loadScene, sceneOf, suppliedScenes } from '../../mocks/scene/load.js';
import { pulseBlocks } from '../../mocks/scene/pulses.js';
import type { Scene } from '../../mocks/scene/scene.js';
import type { RadarOptions } from '../config/options.js';
import { usageError } from '../model/errors.js';
import type { Link } from '../sources/devices/links/link.js';
import type { SampleStream } from '../sources/sample-stream.js';
import type { SourceName } from './source-name.js';

/** One that `loadScene` has already made is taken as it is. */
const sceneIn = ({ scene, detail }: SourceName): Scene =>
  scene === undefined ? loadScene(detail) : 'frontEnd' in Object(scene) ? (scene as Scene) : sceneOf(scene);

/** Gives the way to make links to one mock in this process. The bytes still pass through the real codec and driver. */
export function mockOpener(source: SourceName, { speed = 1, device, faults }: RadarOptions): () => Promise<Link> {
  const plug = withFaults(sceneIn(source), (scene) => makeMock(scene, device), faults);
  return async (): Promise<Link> => memoryLink(plug(), 'the mock', speed);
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
  async function* paced(): AsyncGenerator<Float64Array[]> {
    let dueMs = performance.now();
    for (const block of blocks) {
      dueMs += (1000 * block[0].length) / waveform.sampleRateHz / speed;
      await (dueMs > performance.now() ? setTimeout(dueMs - performance.now()) : setImmediate());
      yield block;
    }
  }
  return {
    name: 'the mock',
    sampleRateHz: waveform.sampleRateHz,
    channelCount: frontEnd.iq ? 3 : 2,
    live: true,
    startUnixS: Date.now() / 1000,
    blocks: paced(),
    close: async (): Promise<void> => void blocks.return(undefined),
  };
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
