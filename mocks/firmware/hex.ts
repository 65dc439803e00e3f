import { readFileSync } from 'node:fs';
import { BeatnoteError, fileError } from '../../src/model/errors.js';

const FLASH_BYTES = 32_768;
const Record = { data: 0, end: 1 } as const;

/** The flash of an ATmega328P, from an Intel HEX file. */
export function loadHex(path: string): Uint16Array {
  let text: string;
  try {
    text = readFileSync(path, 'utf8');
  } catch (error) {
    throw fileError('read', path, error);
  }
  return parseHex(text, path);
}

export function parseHex(text: string, origin: string): Uint16Array {
  const refuse = (why: string): BeatnoteError =>
    new BeatnoteError('format', `${origin} ${why}; give the .hex that \`avr-objcopy -O ihex\` makes for an ATmega328P`);
  const flash = new Uint8Array(FLASH_BYTES).fill(0xff);
  for (const [index, line] of text.split(/\r\n?|\n/).entries()) {
    if (!line.trim()) continue;
    const digits = /^:((?:[0-9a-f]{2}){5,})$/i.exec(line.trim())?.[1];
    const bytes = Buffer.from(digits ?? '', 'hex');
    if (bytes.length !== bytes[0] + 5) throw refuse(`is not Intel HEX at line ${index + 1}`);
    if (bytes.reduce((sum, byte) => sum + byte) % 256 !== 0) throw refuse(`fails its checksum at line ${index + 1}`);
    if (bytes[3] === Record.end) return new Uint16Array(flash.buffer);

    const [address, data] = [bytes.readUInt16BE(1), bytes.subarray(4, -1)];
    // Other records move the base address, which this chip has no use for, or name a start that it ignores.
    const outside =
      bytes[3] === Record.data ? address + data.length > FLASH_BYTES : data.length === 2 && data.some(Boolean);
    if (outside) throw refuse('does not fit 32 KiB of flash');
    if (bytes[3] === Record.data) flash.set(data, address);
  }
  throw refuse('is cut short');
}
