import { execSync } from 'node:child_process';
import { build } from 'esbuild';
import type { TestProject } from 'vitest/node';

/** The tests run the built code, as users do. The quick run leaves out the declarations, and so needs no TypeScript compiler. */
export default async function setUp({ config }: TestProject) {
  const run = (script: string) => execSync(`npm run --silent ${script}`, { stdio: 'inherit' });
  if (config.mode === 'all') return void run('compile');
  const entryPoints = ['src', 'mocks', 'firmware-protocol'].map((folder) => `${folder}/**/*.ts`);
  await build({ entryPoints, outbase: '.', outdir: 'dist', format: 'esm', target: 'node20' });
  for (const script of ['bundle', 'bundle:bin']) run(script);
}
