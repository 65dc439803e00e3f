import { availableParallelism } from 'node:os';
import { join, relative, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';

const ROOT = fileURLToPath(new URL('.', import.meta.url));

/** The tests run the built code, as users do. Node loads it by itself, so Vitest need not transform it again. */
const built = {
  name: 'built',
  enforce: 'pre',
  resolveId(source: string, importer?: string): string | undefined {
    if (!importer || !source.startsWith('.')) return undefined;
    const path = relative(ROOT, resolve(importer, '..', source));
    return /^(src|mocks|firmware-protocol)[/\\].*\.js$/.test(path) ? join(ROOT, 'dist', path) : undefined;
  },
} as const;

const common = {
  server: { deps: { external: [/[/\\]dist[/\\](src|mocks|firmware-protocol)[/\\]/] } },
  setupFiles: ['test/support/seed.ts', 'test/support/pauses.ts'],
  retry: { count: 2, condition: /^the computer paused/ },
  execArgv: [
    '--expose-gc',
    // Node 20 spends more on inlining, and on inlining `map` anew, than short tests ever earn back.
    '--no-turbo-inline-array-builtins',
    '--max-inlined-bytecode-size-cumulative=150',
    // The workers already fill the cores, so the garbage collector gets no threads to help it, but room to run seldom.
    '--single-threaded-gc',
    '--initial-old-space-size=500',
    '--min-semi-space-size=48',
    '--max-semi-space-size=48',
  ],
  // Only a guard against hangs: no test asserts speed.
  testTimeout: 120_000,
};
const CAPTURE = 'test/sources/audio/capture.test.ts';
/** Only `npm run test:all` has these files. Elsewhere, test/support/quick.ts marks what is left to it. */
const SLOW = [
  'test/{docs,web,hw}/**',
  'test/**/{recordings,captures,band-edge,c-codec,terminal,ports}.test.ts',
  'test/sources/audio/{capture,inputs}.test.ts',
];

export default defineConfig(({ mode }) => {
  const isWhole = mode === 'all';
  const include = ['test/**/*.test.ts', 'examples/*.test.ts'];
  const main = { ...common, name: 'main', isolate: false, include, exclude: isWhole ? [CAPTURE] : SLOW };
  // Alone and last, since the audio library loses samples on a busy computer.
  const capture = { ...common, name: 'capture', include: [CAPTURE], sequence: { groupOrder: 1 } };
  return {
    test: {
      // The tests of browsers and ports mostly wait, so with them even two cores have room for three.
      maxWorkers: Math.max(isWhole ? 3 : 2, availableParallelism() - 1),
      globalSetup: 'test/support/build.ts',
      projects: (isWhole ? [main, capture] : [main]).map((test) => ({ mode, plugins: [built], test })),
    },
  };
});
