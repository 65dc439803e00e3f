import { createHash } from 'node:crypto';
import { createReadStream, createWriteStream } from 'node:fs';
import { rm, stat } from 'node:fs/promises';
import { basename } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { pack } from 'tar-stream';
import { fileError } from '../../model/errors.js';
import { type SampleType, SIGMF_ENDING, SIGMF_EXTENSION } from '../../model/sample-type.js';
import { type Destination, fileDestination, writeWhole } from '../destination.js';
import { interleave } from './interleave.js';

const LETTERS = { signed: 'i', unsigned: 'u', float: 'f' } as const;

export interface SigmfDescription {
  readonly type: SampleType;
  readonly iq: boolean;
  readonly sampleRateHz: number;
  readonly description: string;
  /** The keys of our extension, without its name. docs/recording.md lists them. */
  readonly own: Readonly<Record<string, number | string>>;
}

/** The files that a name stands for: both halves of a SigMF pair, or else the one. */
export function sigmfPaths(path: string): string[] {
  if (!/\.sigmf-(meta|data)$/i.test(path)) return [path];
  return ['meta', 'data'].map((half) => path.replace(SIGMF_ENDING, `.sigmf-${half}`));
}

/** Writes a SigMF pair, or an archive if the name ends in `.sigmf`. */
export class SigmfWriter {
  readonly #path: string;
  readonly #pair: string[];
  readonly #about: SigmfDescription;
  readonly #data: Destination;
  readonly #hash = createHash('sha512');
  readonly #captures: object[] = [];
  #frames = 0;

  constructor(path: string, about: SigmfDescription) {
    this.#path = path;
    this.#about = about;
    this.#pair = sigmfPaths(sigmfPaths(path).length > 1 ? path : `${path}.${process.pid}.sigmf-meta`);
    this.#data = fileDestination(this.#pair[1], 'w');
  }

  /** Begins a stretch of samples that were taken one after another, `index` samples after the very first. */
  begin(index: number, carrierHz?: number, unixTimeS?: number): void {
    this.#captures.push({
      'core:sample_start': this.#frames,
      'core:global_index': Math.max(index, this.#frames),
      'core:frequency': carrierHz,
      'core:datetime': unixTimeS && new Date(1000 * unixTimeS).toISOString(),
    });
  }

  async write(channels: readonly Float64Array[]): Promise<void> {
    const bytes = interleave(channels, this.#about.type);
    this.#hash.update(bytes);
    this.#frames += channels[0].length;
    await this.#data.write(bytes);
  }

  async close(): Promise<void> {
    this.#data.close();
    await writeWhole(this.#pair[0], `${JSON.stringify(this.#meta(), undefined, 2)}\n`);
    if (sigmfPaths(this.#path).length === 1) await this.#pack();
  }

  #meta(): object {
    const { type, iq, sampleRateHz, description, own } = this.#about;
    const global = {
      'core:datatype': `${iq ? 'c' : 'r'}${LETTERS[type.kind]}${8 * type.bytes}${type.bytes > 1 ? '_le' : ''}`,
      'core:version': '1.2.5',
      'core:sample_rate': sampleRateHz,
      'core:description': description,
      'core:recorder': 'beatnote',
      'core:sha512': this.#hash.digest('hex'),
      'core:extensions': [SIGMF_EXTENSION],
      ...Object.fromEntries(Object.entries(own).map(([key, value]) => [`${SIGMF_EXTENSION.name}:${key}`, value])),
    };
    return { global, captures: this.#captures, annotations: [] };
  }

  async #pack(): Promise<void> {
    const name = basename(this.#path).replace(SIGMF_ENDING, '');
    const targets = sigmfPaths(`${name}/${name}.sigmf-meta`);
    const archive = pack();
    const fill = async (): Promise<void> => {
      for (const [k, draft] of this.#pair.entries()) {
        const entry = archive.entry({ name: targets[k], size: (await stat(draft)).size });
        await pipeline(createReadStream(draft), entry as unknown as NodeJS.WritableStream);
      }
      archive.finalize();
    };
    try {
      await Promise.all([fill(), pipeline(archive, createWriteStream(this.#path))]);
    } catch (error) {
      throw fileError('write', this.#path, error);
    } finally {
      await Promise.all(this.#pair.map((draft) => rm(draft, { force: true })));
    }
  }
}
