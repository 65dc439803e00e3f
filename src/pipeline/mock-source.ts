import { memoryLink } from '../../mocks/attach.js';
import { makeMock } from '../../mocks/devices.js';
import { loadScene, suppliedScenes } from '../../mocks/scene/load.js';
import type { Waveform } from '../model/waveform.js';
import type { Link } from '../sources/links/link.js';

/** A link to a mock in this process. The bytes still pass through the real codec and driver. */
export function openMockLink(sceneName: string | undefined, speed: number, device?: string): Link {
  return memoryLink(makeMock(loadScene(sceneName), device), 'the mock', speed);
}

/** What a user would have to state about a mock that cannot say it. */
export function sweepOfScene(sceneName: string | undefined): Waveform {
  return loadScene(sceneName).waveform;
}

export function describeScenes(): [name: string, description: string][] {
  return suppliedScenes().map((name) => [name, loadScene(name).description]);
}
