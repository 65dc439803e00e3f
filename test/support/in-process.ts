import { PassThrough, Readable } from 'node:stream';
import { text } from 'node:stream/consumers';
import { runProgram } from '../../src/cli/program.js';
import { Mutex } from '../../src/sources/mutex.js';

const signals = () => process.eventNames().filter((name) => String(name).startsWith('SIG')) as NodeJS.Signals[];

const turns = new Mutex();

/**
 * Runs a command line in the test's own process, where its code is already loaded and compiled. That is several times
 * quicker than starting Node. Commands take turns, since each borrows the process's streams and working folder.
 */
export function runInProcess(args: string[], { cwd = process.cwd(), input = new Uint8Array() } = {}) {
  return turns.run(async () => {
    const streams = {
      stdin: Readable.from([Buffer.from(input)]),
      stdout: new PassThrough(),
      stderr: new PassThrough(),
    };
    const printed = Promise.all([text(streams.stdout), text(streams.stderr)]);
    const own = Object.getOwnPropertyDescriptors(process);
    const ownCwd = process.cwd();
    const ownListeners = signals().flatMap((signal) => process.listeners(signal));
    for (const [name, value] of Object.entries(streams))
      Object.defineProperty(process, name, { value, configurable: true });
    process.chdir(cwd);
    const code = await runProgram(args).finally(() => {
      process.chdir(ownCwd);
      for (const name of Object.keys(streams)) Object.defineProperty(process, name, own[name]);
      for (const signal of signals())
        for (const listener of process.listeners(signal))
          if (!ownListeners.includes(listener)) process.off(signal, listener);
    });
    streams.stdout.end();
    streams.stderr.end();
    const [stdout, stderr] = await printed;
    return { stdout, stderr, code };
  });
}
