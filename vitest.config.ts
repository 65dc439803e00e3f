import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.test.ts'],
    globalSetup: 'test/support/build.ts',
    setupFiles: 'test/support/seed.ts',
    execArgv: ['--expose-gc'],
    // Only a guard against hangs: no test asserts speed.
    testTimeout: 120_000,
  },
});
