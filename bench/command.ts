import { type ChildProcessWithoutNullStreams, execSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdirSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { fileURLToPath } from 'node:url';

export const ROOT = fileURLToPath(new URL('..', import.meta.url));
const MAIN = 'dist/src/cli/main.js';
export const BIN = join(ROOT, MAIN);

/** Builds the command as it was at a commit, once, and gives its path. */
export function binAt(commit: string): string {
  const folder = join(tmpdir(), `beatnote-${commit}`);
  if (!existsSync(join(folder, MAIN))) {
    mkdirSync(folder, { recursive: true });
    execSync('tar -x', { cwd: folder, input: execSync(`git archive ${commit}`, { cwd: ROOT, maxBuffer: 2 ** 28 }) });
    execSync('npm ci --include=dev', { cwd: folder, stdio: 'ignore' });
  }
  return join(folder, MAIN);
}

/** Starts the command, with a line of JavaScript that runs in it first. */
export function startCommand(bin: string, args: readonly string[], hook = ''): ChildProcessWithoutNullStreams {
  return spawn(process.execPath, ['--import', `data:text/javascript,${encodeURIComponent(hook)}`, bin, ...args]);
}

const REPORT_USAGE = `process.on('exit', () => console.error(JSON.stringify(process.resourceUsage())))`;

export interface Cost {
  readonly stdout: string;
  /** Of all its threads together. */
  readonly processorS: number;
  readonly peakMiB: number;
}

/** Runs the built command to its end. */
export async function runCommand(args: readonly string[], bin = BIN): Promise<Cost> {
  const child = startCommand(bin, args, REPORT_USAGE);
  const [stdout, stderr, [code]] = await Promise.all([text(child.stdout), text(child.stderr), once(child, 'close')]);
  if (code !== 0) throw new Error(stderr);
  const usage: NodeJS.ResourceUsage = JSON.parse(stderr.slice(stderr.lastIndexOf('{')));
  return { stdout, processorS: (usage.userCPUTime + usage.systemCPUTime) / 1e6, peakMiB: usage.maxRSS / 1024 };
}
