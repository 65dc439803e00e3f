import type { FrontEndTuning } from '../../src/model/tuning.js';
import type { Scene } from '../scene/scene.js';
import { EmulatedBoard } from './board.js';
import { EmulatedFrontEnd } from './front-end.js';
import { loadHex } from './hex.js';

/** A firmware binary on an emulated Uno, wired to an oscillator that looks at a scene. */
export function emulate(hexPath: string, scene: Scene, tuning: FrontEndTuning, isAsDrawn = true): EmulatedBoard {
  return new EmulatedBoard(loadHex(hexPath), new EmulatedFrontEnd(scene, tuning, isAsDrawn));
}
