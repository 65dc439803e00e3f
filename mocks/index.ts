export type { SceneDescription } from '../src/model/source.js';
export type { MockCommand, MockState } from './faults/faulty-device.js';
export { loadScene, parseScene, sceneOf } from './scene/load.js';
export { type Scene, type Truth, truthAt } from './scene/scene.js';
export { type MockAddress, type MockOptions, type MockServer, type SteeredMock, serveMock } from './serve.js';
