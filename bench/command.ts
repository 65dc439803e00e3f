import { spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';

export const BIN = fileURLToPath(new URL('../dist/src/cli/main.js', import.meta.url));

const REPORT_USAGE = `process.on('exit', () => console.error(JSON.stringify(process.resourceUsage())))`;

export interface Cost {
  readonly stdout: string;
  readonly stderr: string;
  readonly wallS: number;
  /** Of all its threads together. */
  readonly processorS: number;
  readonly peakMiB: number;
}

/** Runs the built command to its end. `nodeFlags` go to Node itself. */
export function runCommand(args: readonly string[], nodeFlags: readonly string[] = []): Cost {
  const startMs = performance.now();
  const hook = `data:text/javascript,${encodeURIComponent(REPORT_USAGE)}`;
  const { status, stdout, stderr } = spawnSync(process.execPath, [...nodeFlags, '--import', hook, BIN, ...args], {
    encoding: 'utf8',
    maxBuffer: 2 ** 28,
  });
  const wallS = (performance.now() - startMs) / 1000;
  if (status !== 0) throw new Error(stderr);
  const usage: NodeJS.ResourceUsage = JSON.parse(stderr.slice(stderr.lastIndexOf('{')));
  return {
    stdout,
    stderr,
    wallS,
    processorS: (usage.userCPUTime + usage.systemCPUTime) / 1e6,
    peakMiB: usage.maxRSS / 1024,
  };
}
