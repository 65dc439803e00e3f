import { usageError } from '../src/model/errors.js';
import { PhaserBoard } from './iio/board.js';
import { IiodMock } from './iio/iiod.js';
import { Distance2GoMock } from './modules/distance2go.js';
import { Kld7Mock } from './modules/kld7.js';
import { Ld24xxMock } from './modules/ld24xx.js';
import { LinesMock } from './modules/lines.js';
import { Ops24xMock } from './modules/ops24x.js';
import { UradMock } from './modules/urad.js';
import { NativeMock } from './native/device.js';
import type { Scene } from './scene/scene.js';
import type { WireDevice } from './wire-device.js';

type Models = Record<string, (scene: Scene) => WireDevice>;

function modelsOf<const T extends string>(Mock: new (scene: Scene, model: T) => WireDevice, ...names: T[]): Models {
  return Object.fromEntries(names.map((name) => [name, (scene: Scene): WireDevice => new Mock(scene, name)]));
}

/** Every connection to a Phaser must see the same board. */
const boards = new WeakMap<Scene, PhaserBoard>();

function phaser(scene: Scene): WireDevice {
  const board = boards.get(scene) ?? new PhaserBoard(scene);
  boards.set(scene, board);
  return new IiodMock(board);
}

/** Each device's models, the usual one first. */
const MOCKS: Record<string, Models> = {
  native: modelsOf(NativeMock, 'native'),
  urad: modelsOf(UradMock, 'shield', 'silent'),
  ops24x: modelsOf(Ops24xMock, 'ops243-c', 'ops241-b', 'ops243-a', 'ops243-c-signed'),
  distance2go: modelsOf(Distance2GoMock, 'distance2go', 'position2go', 'alternating'),
  kld7: modelsOf(Kld7Mock, 'kld7'),
  ld2450: modelsOf(Ld24xxMock, 'ld2450'),
  ld2410: modelsOf(Ld24xxMock, 'ld2410'),
  lines: modelsOf(LinesMock, 'lines'),
  phaser: { phaser },
};

export function makeMock(scene: Scene, device = 'native', model?: string): WireDevice {
  if (scene.pulses) {
    throw usageError('no device sends pulses over a port; run this scene with `beatnote run mock:SCENE`');
  }
  const choose = <T>(noun: string, choices: Record<string, T>, name = Object.keys(choices)[0]): T => {
    if (Object.hasOwn(choices, name.toLowerCase())) return choices[name.toLowerCase()];
    throw usageError(`unknown ${noun} "${name}"; use ${Object.keys(choices).join(', ')}`);
  };
  return choose('model', choose('device', MOCKS, device), model)(scene);
}
