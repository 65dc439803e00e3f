import { createReadStream } from 'node:fs';
import { basename, dirname, join, posix } from 'node:path';
import { Readable } from 'node:stream';
import { extract } from 'tar-stream';
import { BeatnoteError, fileError, messageOf, systemCodeOf } from '../../model/errors.js';
import { SIGMF_ENDING } from '../../model/sample-type.js';
import { Input } from '../files/input.js';
import { parseSigmfMeta, type SigmfMeta } from './sigmf-meta.js';

/** Annotations can run to many thousands. */
const MAX_META_BYTES = 32 * 2 ** 20;

export interface SigmfFiles {
  readonly meta: SigmfMeta;
  readonly data: Input;
}

/** Finds the two halves of a recording, beside each other or in an archive. */
export async function findSigmf(path: string, signal?: AbortSignal): Promise<SigmfFiles> {
  if (/\.sigmf$/i.test(path)) return inArchive(path);
  const metaPath = path.replace(SIGMF_ENDING, '.sigmf-meta');
  const meta = parseSigmfMeta(await (await Input.open(metaPath, signal)).whole(MAX_META_BYTES), metaPath);
  return { meta, data: await Input.open(join(dirname(path), dataNameOf(basename(metaPath), meta)), signal) };
}

function dataNameOf(metaName: string, { dataset }: SigmfMeta): string {
  return dataset ?? metaName.replace(SIGMF_ENDING, '.sigmf-data');
}

/** The samples may come before their metadata, so the archive is read twice. */
async function inArchive(path: string): Promise<SigmfFiles> {
  const refuse = (why: string): BeatnoteError => new BeatnoteError('format', `${path} ${why}`);
  const metas = new Map<string, Buffer>();
  await seekEntry(path, async (name, entry) => {
    if (isMeta(name)) metas.set(name, metas.size === 0 ? await entry.whole(MAX_META_BYTES) : Buffer.alloc(0));
    return false;
  });
  const [first] = metas;
  if (!first) throw refuse('holds no .sigmf-meta file; check that it is a SigMF archive');
  if (metas.size > 1) throw refuse(`holds ${metas.size} recordings; unpack it with \`tar -xf\`, and name one`);

  const meta = parseSigmfMeta(first[1], path);
  const dataName = posix.join(posix.dirname(first[0]), dataNameOf(posix.basename(first[0]), meta));
  const data = await seekEntry(path, async (name) => name === dataName);
  if (!data) throw refuse(`lacks ${dataName}; copy it again`);
  return { meta, data };
}

/** macOS adds a twin of each file, whose name begins with `._`. */
const isMeta = (name: string): boolean => /\.sigmf-meta$/i.test(name) && !posix.basename(name).startsWith('._');

/** The first file in an archive that `wants` accepts, left open. */
async function seekEntry(
  path: string,
  wants: (name: string, entry: Input) => Promise<boolean>,
): Promise<Input | undefined> {
  const file = createReadStream(path);
  const archive = extract();
  file.on('error', (error) => archive.destroy(error)).pipe(archive as unknown as NodeJS.WritableStream);
  const entries = archive[Symbol.asyncIterator]();
  try {
    for (let next = await entries.next(); !next.done; next = await entries.next()) {
      const body = next.value;
      const stream = Readable.from(body);
      const entry = new Input(path, stream, body.header.size);
      if (await wants(posix.normalize(body.header.name), entry)) {
        stream.on('close', () => file.destroy());
        return entry;
      }
      if (!entry.closed) body.resume();
    }
  } catch (error) {
    file.destroy();
    if (error instanceof BeatnoteError) throw error;
    if (systemCodeOf(error)) throw fileError('read', path, error);
    throw new BeatnoteError('format', `${path} is not a whole tar archive (${messageOf(error)}); copy it again`);
  }
  return undefined;
}
