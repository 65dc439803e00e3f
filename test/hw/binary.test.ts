import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { parseHex } from '../../mocks/firmware/hex.js';
import { BeatnoteError } from '../../src/index.js';
import { FIRMWARE_FOLDER, HEX } from '../support/firmware.js';
import { tempFolder } from '../support/folder.js';
import { needsProgram } from '../support/needs.js';

it("the shipped .hex is what Debian's gcc-avr builds from the source", (context) => {
  needsProgram(context, 'avr-gcc');
  needsProgram(context, 'make');
  const compiler = execFileSync('avr-gcc', ['-dumpversion'], { encoding: 'utf8' }).trim();
  context.skip(compiler !== '5.4.0', `avr-gcc ${compiler} builds other bytes than Debian 12's 5.4.0`);
  const fresh = join(tempFolder(), 'fresh.hex');
  execFileSync('make', ['-C', FIRMWARE_FOLDER, `HEX=${fresh}`]);
  expect(readFileSync(fresh).equals(readFileSync(HEX)), 'run make in hw/firmware').toBe(true);
});

it('reads Intel HEX into little-endian words', () => {
  expect([...parseHex(':020002000C945C\r\n:00000001FF\r\n', 'a.hex').subarray(0, 3)]).toEqual([0xffff, 0x940c, 0xffff]);
});

it.each([
  ['\x7fELF', /not Intel HEX at line 1/],
  [':020002000C945D', /fails its checksum at line 1/],
  [':020002000C945C', /is cut short/],
  [':020000040800F2', /does not fit 32 KiB/],
])('refuses %j', (text, message) => {
  expect(() => parseHex(text, 'a.hex')).toThrow(message);
});

it('refuses a file with any one digit changed', () => {
  const text = readFileSync(HEX, 'utf8');
  fc.assert(
    fc.property(fc.nat(text.length - 1), fc.constantFrom(...'0123456789ABCDEF'), (at, digit) => {
      fc.pre(/[0-9A-F]/.test(text[at]) && text[at] !== digit);
      expect(() => parseHex(text.slice(0, at) + digit + text.slice(at + 1), 'a.hex')).toThrow(BeatnoteError);
    }),
  );
});
