import { frameBySync } from '../framing/sync-source.js';
import type { SourceContext, SweepSource } from '../source.js';
import { Input } from './input.js';
import { readWav } from './wav.js';

export async function openWav(path: string, context: SourceContext): Promise<SweepSource> {
  const input = await Input.open(path, context.signal);
  try {
    const framed = await frameBySync(await readWav(input, context.notify), context);
    return {
      sweeps: framed.sweeps,
      get lostSweeps(): number {
        return framed.lostSweeps;
      },
      get progress(): number | undefined {
        return input.progress;
      },
      close: async (): Promise<void> => input.close(),
    };
  } catch (error) {
    input.close();
    throw error;
  }
}
