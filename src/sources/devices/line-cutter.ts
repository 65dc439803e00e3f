import { ReadlineParser } from '@serialport/parser-readline';

/** Ten times the longest raw line of any module. */
const MAX_LINE_BYTES = 256 * 1024;
const LF = 0x0a;

/** Cuts bytes into trimmed lines, without the stray NULs of old firmware. */
export function lineCutter(): (chunk: Buffer) => string[] {
  const parser = new ReadlineParser({ delimiter: '\n', readableObjectMode: true });
  let openBytes = 0;
  return (chunk: Buffer): string[] => {
    const lastEnd = chunk.lastIndexOf(LF);
    openBytes = lastEnd < 0 ? openBytes + chunk.length : chunk.length - lastEnd;
    parser.write(chunk);
    // The parser would hold an endless line for ever.
    if (openBytes > MAX_LINE_BYTES) {
      parser.write('\n');
      openBytes = 0;
    }
    const lines: string[] = [];
    for (let line = parser.read(); line !== null; line = parser.read()) lines.push(line.replaceAll('\0', '').trim());
    return lines.filter(Boolean);
  };
}
