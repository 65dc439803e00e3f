import { DEVICES } from '../sources/devices/registry.js';
import { listSerialPorts } from '../sources/links/serial.js';
import { describeScenes } from './mock-source.js';

export type Entry = readonly [name: string, description: string];

/** Everything that can be opened from this machine, by heading. */
export async function inventory(): Promise<Record<string, Entry[]>> {
  return {
    'Serial ports': (await listSerialPorts()).map(({ path, description }) => [path, description]),
    'Devices (--device)': Array.from(DEVICES, ([name, { description }]) => [name, description]),
    'Scenes (mock:SCENE)': describeScenes(),
  };
}
