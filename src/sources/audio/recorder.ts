import { type ChildProcess, fork } from 'node:child_process';
import { packagePath } from '../../config/supplied.js';
import { BeatnoteError } from '../../model/errors.js';
import { AsyncQueue } from '../async-queue.js';
import { permissionAdvice } from './advice.js';
import type { RecorderMessage, RecorderRequest } from './recorder-messages.js';

/** From the root of the package, since the built command is bundled and this file is then no longer beside it. */
const MAIN = 'src/sources/audio/recorder-main';
/** Counted in ticks, so that a pause of this process is not blamed on the recorder. */
const PATIENCE_S = 10;
/** About ten seconds. What is dropped beyond this shows as a break in the sync. */
const MAX_WAITING_MESSAGES = 500;

/** The audio library, in a process of its own. Its messages end with an error if it fails in any way. */
export class AudioRecorder {
  readonly messages = new AsyncQueue<RecorderMessage>();
  readonly #name: string;
  readonly #child: ChildProcess;
  readonly #ended: Promise<unknown>;
  readonly #timer: NodeJS.Timeout;

  constructor(name: string, request: RecorderRequest) {
    this.#name = name;
    const isSource = import.meta.url.endsWith('.ts');
    this.#child = fork(isSource ? packagePath(`${MAIN}.ts`) : packagePath('dist', `${MAIN}.js`), {
      serialization: 'advanced',
      stdio: ['ignore', 'ignore', 'ignore', 'ipc'],
      // Only a loader, for running from source. Other flags may name a script, or a debugger's port.
      execArgv: isSource ? ['--import', 'tsx'] : [],
    });
    this.#ended = new Promise((resolve) => this.#child.on('exit', resolve).on('error', resolve));
    void this.#ended.then(() => {
      const how = this.#child.signalCode ?? `exit code ${this.#child.exitCode}`;
      this.#fail(
        `the audio library crashed (${how}); ${permissionAdvice() ?? 'run again'}, or record to a WAV file with another program`,
      );
    });

    let silentS = 0;
    this.#timer = setInterval(() => {
      if (++silentS > PATIENCE_S) this.#fail(`the audio system gave nothing for ${PATIENCE_S} s; check the device`);
    }, 1000);
    this.#child.on('message', (message: RecorderMessage) => {
      silentS = 0;
      if (message.type === 'failure') this.#fail(message.why);
      else if (this.messages.size < MAX_WAITING_MESSAGES) this.messages.put(message);
    });
    this.#child.send(request, () => undefined);
  }

  /** For a request to play. */
  give(channels: readonly Float32Array[]): void {
    this.#child.send(channels, () => undefined);
  }

  async close(): Promise<void> {
    this.messages.end();
    clearInterval(this.#timer);
    this.#child.kill('SIGKILL');
    await this.#ended;
  }

  #fail(why: string): void {
    const advice = why.includes(';') ? '' : '; check the device and --sample-rate, and see `beatnote list`';
    this.messages.end(new BeatnoteError('device', `cannot use ${this.#name}: ${why}${advice}`));
  }
}

export async function listAudioInputs(): Promise<string[]> {
  const recorder = new AudioRecorder('audio', { type: 'list' });
  try {
    for await (const message of recorder.messages) if (message.type === 'inputs') return message.names;
    return [];
  } finally {
    await recorder.close();
  }
}
