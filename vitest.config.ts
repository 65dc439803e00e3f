import { availableParallelism } from 'node:os';
import { defineConfig } from 'vitest/config';

const common = {
  setupFiles: 'test/support/seed.ts',
  execArgv: ['--expose-gc'],
  // Only a guard against hangs: no test asserts speed.
  testTimeout: 120_000,
};
const CAPTURE = 'test/sources/audio/capture.test.ts';

export default defineConfig({
  test: {
    // Many tests wait on a mock's clock, so even two cores have room for three.
    maxWorkers: Math.max(3, availableParallelism() - 1),
    globalSetup: 'test/support/build.ts',
    projects: [
      {
        test: {
          ...common,
          name: 'main',
          isolate: false,
          include: ['test/**/*.test.ts', 'examples/*.test.ts'],
          exclude: [CAPTURE],
        },
      },
      // Alone and last, since the audio library loses samples on a busy computer.
      { test: { ...common, name: 'capture', include: [CAPTURE], sequence: { groupOrder: 1 } } },
    ],
  },
});
