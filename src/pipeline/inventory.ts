import { describeProfiles } from '../config/profile.js';
import { messageOf } from '../model/errors.js';
import { listAudioInputs } from '../sources/audio/recorder.js';
import { listSerialPorts } from '../sources/devices/links/serial.js';
import { DEVICES, findDevice } from '../sources/devices/registry.js';
import { describeScenes } from './mock-source.js';

export type InventoryEntry = readonly [name: string, description: string];

export function baudRateOf(device?: string): number {
  return findDevice(device).baudRate;
}

/** Everything that can be opened from this machine, by heading. */
export async function inventory(): Promise<Record<string, InventoryEntry[]>> {
  return {
    'Serial ports': (await listSerialPorts()).map(({ path, description }) => [path, description]),
    'Audio inputs (audio:NAME)': await listAudioInputs().then(
      (names) => names.map((name): InventoryEntry => [name, '']),
      (error): InventoryEntry[] => [['none', messageOf(error)]],
    ),
    'Devices (--device)': Object.entries(DEVICES).map(([name, { description }]) => [name, description]),
    'Profiles (--profile)': describeProfiles(),
    'Scenes (mock:SCENE)': describeScenes(),
  };
}
