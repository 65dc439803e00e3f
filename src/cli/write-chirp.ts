import { setImmediate } from 'node:timers/promises';
import { checkOptions } from '../config/resolve.js';
import { Chirp } from '../dsp/chirp.js';
import { usageError } from '../model/errors.js';
import { RAW_TYPES, type RawName, rawNameOf, SIGMF_ENDING } from '../model/sample-type.js';
import { count } from '../model/text.js';
import { formatSi } from '../model/units.js';
import { rangeResolutionM } from '../physics/fmcw.js';
import { fileDestination, stdoutDestination } from '../sinks/destination.js';
import { printMessage } from '../sinks/messages.js';
import { checkNewFile } from '../sinks/new-file.js';
import { interleave } from '../sinks/samples/interleave.js';
import { SigmfWriter, sigmfPaths } from '../sinks/samples/sigmf.js';

/** Leaves room for the overshoot of a transmitter's filters. */
const LEVEL = 0.5;

export interface ChirpFlags {
  readonly bandwidth: number;
  readonly ramp: number;
  readonly sampleRate: number;
  readonly carrier?: number;
  readonly duration?: number;
  readonly raw?: RawName;
  readonly force?: boolean;
}

interface Writer {
  /** Resolves to false once nobody is reading. */
  write(channels: readonly Float64Array[]): Promise<unknown>;
  close(): Promise<void> | void;
}

export async function writeChirp(out: string, flags: ChirpFlags, signal: AbortSignal): Promise<void> {
  const { bandwidth: bandwidthHz, sampleRate: sampleRateHz, carrier: carrierHz, duration: durationS } = flags;
  checkOptions({ bandwidthHz, sampleRateHz, carrierHz, durationS, rampS: flags.ramp });
  const chirp = new Chirp({ bandwidthHz, sampleRateHz, rampS: flags.ramp });
  const envelope = new Float64Array(chirp.rampSamples).fill(LEVEL);
  const ramps = [chirp.ramp(1, envelope), chirp.ramp(-1, envelope)];
  const wanted = Math.max(1, Math.round((durationS ?? 0) / (2 * chirp.rampS)));

  const writer = writerOf(out, flags, chirp);
  let triangles = 0;
  try {
    for (let isRead = true; isRead && triangles < wanted && !signal.aborted; triangles++) {
      for (const { i, q } of ramps) isRead = (await writer.write([i, q])) !== false;
      // Lets a Ctrl-C be heard.
      await setImmediate();
    }
  } finally {
    await writer.close();
  }
  const size = `${2 * chirp.rampSamples} samples, with ramps of ${formatSi(chirp.rampS, 's')}`;
  const resolution = formatSi(rangeResolutionM({ bandwidthHz }), 'm', 3);
  printMessage('note', `wrote ${count(triangles, 'triangle')} of ${size}; it resolves ${resolution}`);
}

function writerOf(out: string, flags: ChirpFlags, { rampS }: Chirp): Writer {
  const isSigmf = SIGMF_ENDING.test(out);
  const raw = flags.raw ?? rawNameOf(out) ?? (isSigmf || out === '-' ? 'cf32' : undefined);
  if (!raw) throw usageError(`${out} does not name a type; add --raw, or end it in .sigmf or .cs16`);
  if (out === '-' && process.stdout.isTTY) {
    throw usageError('samples are not text; pipe them to a program, or name a file');
  }
  if (out !== '-') for (const path of sigmfPaths(out)) checkNewFile(path, flags);
  const type = RAW_TYPES[raw];
  if (!isSigmf) {
    const { write, close } = out === '-' ? stdoutDestination() : fileDestination(out, 'w');
    return { write: (channels): Promise<boolean> => write(interleave(channels, type)), close };
  }
  const own = { bandwidth_hz: flags.bandwidth, ramp_s: rampS };
  const writer = new SigmfWriter(out, {
    type,
    iq: true,
    sampleRateHz: flags.sampleRate,
    description: 'FMCW triangle',
    own,
  });
  writer.begin(0, flags.carrier);
  return writer;
}
