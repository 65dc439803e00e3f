import { once } from 'node:events';
import type { Readable } from 'node:stream';
import { promisify } from 'node:util';
import { crc32Final, crc32Init, crc32Update } from '@foxglove/crc';
import yauzl from 'yauzl';
import { BeatnoteError, messageOf } from '../../../model/errors.js';
import { Input } from '../input.js';
import { numbersIn, readNpyHeader } from './npy.js';
import type { ArrayFile, StoredArray } from './stored-array.js';
import { damaged, MAX_ARRAY_BYTES, MAX_ARRAYS } from './stored-array.js';

/**
 * A ZIP of .npy arrays. A member is streamed, and the library ends one that unpacks to more than it declares. Only a pipe,
 * which cannot be read from its end, is held whole.
 */
export async function readNpz(input: Input, path: string): Promise<ArrayFile> {
  const refuse = (error: unknown): BeatnoteError =>
    error instanceof BeatnoteError ? error : damaged(input.name, `is a damaged ZIP (${messageOf(error)})`);
  const options = { lazyEntries: true, autoClose: false };
  const zip = await (path === '-'
    ? promisify<Buffer, yauzl.Options, yauzl.ZipFile>(yauzl.fromBuffer)(await input.whole(MAX_ARRAY_BYTES), options)
    : promisify<string, yauzl.Options, yauzl.ZipFile>(yauzl.open)(path, options)
  ).catch((error) => {
    throw refuse(error);
  });
  input.close();
  const opened: Input[] = [];
  const close = (): void => {
    for (const member of opened) member.close();
    zip.close();
  };
  const openMember = async (entry: yauzl.Entry): Promise<Input> => {
    const stream = await promisify<yauzl.Entry, Readable>(zip.openReadStream.bind(zip))(entry);
    opened.push(new Input(`${entry.fileName} in ${input.name}`, stream));
    return opened[opened.length - 1];
  };

  try {
    if (zip.entryCount > MAX_ARRAYS)
      throw damaged(input.name, `has ${zip.entryCount} members, and ${MAX_ARRAYS} is the most`);
    const [arrays, others]: [StoredArray[], string[]] = [[], []];
    for (let read = 0; read < zip.entryCount; read++) {
      zip.readEntry();
      const [entry] = (await once(zip, 'entry')) as [yauzl.Entry];
      const name = entry.fileName.replace(/\.npy$/, '');
      // A member that cannot be read must not spoil the others.
      const header =
        name === entry.fileName
          ? undefined
          : await openMember(entry)
              .then(readNpyHeader)
              .catch(() => undefined);
      opened.pop()?.close();
      if (!header || header.dataBytes > entry.uncompressedSize) {
        others.push(name);
        continue;
      }
      async function* numbers(): AsyncGenerator<Float64Array> {
        const reopen = (): Promise<Input> => openMember(entry).catch((error) => Promise.reject(refuse(error)));
        // Damage must show before any result does, so the member is read twice.
        if ((await checksumOf(await reopen())) !== entry.crc32)
          throw damaged(input.name, `is damaged: the checksum of ${entry.fileName} is wrong`);
        const member = await reopen();
        const own = await readNpyHeader(member);
        if (own) yield* numbersIn(member, own);
      }
      arrays.push({ ...header, name, numbers });
    }
    return { name: input.name, arrays, others, close };
  } catch (error) {
    close();
    throw refuse(error);
  }
}

async function checksumOf(member: Input): Promise<number> {
  let sum = crc32Init();
  for await (const bytes of member.takeInPieces(Infinity)) sum = crc32Update(sum, bytes);
  return crc32Final(sum);
}
