import { memoryLink } from '../../mocks/attach.js';
import { NativeMock } from '../../mocks/native/device.js';
import { loadScene, suppliedScenes } from '../../mocks/scene/load.js';
import type { Link } from '../sources/links/link.js';

/** A link to a mock in this process. The bytes still pass through the real codec and driver. */
export function openMockLink(sceneName: string | undefined, speed: number): Link {
  return memoryLink(new NativeMock(loadScene(sceneName)), 'the mock', speed);
}

export function describeScenes(): [name: string, description: string][] {
  return suppliedScenes().map((name) => [name, loadScene(name).description]);
}
