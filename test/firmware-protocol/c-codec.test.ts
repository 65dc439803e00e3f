import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, it, type TestContext } from 'vitest';
import { encodeFrame } from '../../firmware-protocol/framing.js';
import golden from '../../firmware-protocol/golden-frames.json' with { type: 'json' };
import { ROOT, tempFile } from '../support/folder.js';
import { hex } from '../support/hex.js';
import { needsProgram } from '../support/needs.js';
import { messagesIn } from '../support/wire.js';

const CODEC = join(ROOT, 'firmware-protocol', 'c');

/** Prints each frame on its input as its status and, if it can be read, as encoded again. */
const ECHO = `
  static bn_decoder decoder;
  for (int byte; (byte = getchar()) != EOF;) {
    bn_message message = {0};
    bn_status status = bn_decode(&decoder, (uint8_t)byte, &message);
    if (status == BN_OK) print(&message);
    else if (status != BN_NO_FRAME) printf("refused %d\\n", status);
  }`;

function compile(context: TestContext, body: string) {
  needsProgram(context, 'cc');
  const source = tempFile(
    'main.c',
    `#include <stdio.h>
    #include "beatnote.h"
    static void print(bn_message *message) {
      uint8_t wire[BN_MAX_WIRE_BYTES];
      for (int n = 0, length = bn_encode(message, wire); n < length; n++) printf(n + 1 < length ? "%02X " : "%02X\\n", wire[n]);
    }
    int main(void) { ${body} return 0; }`,
  );
  const strict = ['-std=c99', '-pedantic', '-Wall', '-Wextra', '-Werror', '-Wno-missing-field-initializers'];
  execFileSync('cc', [...strict, `-I${CODEC}`, source, join(CODEC, 'beatnote.c'), '-o', `${source}.out`]);
  return (input?: Uint8Array) => execFileSync(`${source}.out`, { input, encoding: 'utf8' }).split('\n').slice(0, -1);
}

const snake = (name: string) => name.replace(/[A-Z]/g, (capital) => `_${capital.toLowerCase()}`);
const bytesOf = (wires: string[]) => hex(wires.join(''));

/** A golden message's fields as C's designated initialisers. */
function initialisers(path: string, fields: object): string[] {
  return Object.entries(fields).flatMap(([key, value]) => {
    const name = `${path}.${snake(key)}`;
    if (typeof value === 'number') return `${name} = ${value}u`;
    if (value.length === undefined) return initialisers(name, value);
    const items = typeof value === 'string' ? [...Buffer.from(value)] : value;
    return [`${path}.count = ${items.length}`, ...items.map((item: number, n: number) => `${name}[${n}] = ${item}u`)];
  });
}

it('encodes every golden message from its fields', (context) => {
  const statements = golden.frames.map(({ message: { type, ...fields }, sequence }) => {
    const head = [`.type = BN_${snake(type).toUpperCase()}`, `.sequence = ${sequence}`];
    return `print(&(bn_message){${[...head, ...initialisers(`.as.${snake(type)}`, fields)].join(', ')}});`;
  });
  expect(compile(context, statements.join('\n'))()).toEqual(golden.frames.map(({ wire }) => wire));
});

it('decodes every golden frame, and drops or refuses the others', (context) => {
  const echo = compile(context, ECHO);
  const [frames, dropped, refused] = [golden.frames, golden.dropped, golden.refused].map((all) =>
    all.map(({ wire }) => wire),
  );
  expect(echo(bytesOf(frames))).toEqual(frames);
  expect(echo(bytesOf(dropped))).toEqual([]);
  expect(echo(bytesOf(refused))).toEqual(golden.refused.map(({ reason }) => `refused ${reason}`));
});

it('reads any stream as the TypeScript codec does', (context) => {
  const echo = compile(context, ECHO);
  // Counts stay within what the specification allows, beyond which only C refuses.
  const payload = fc.uint8Array({ max: 16, maxLength: 160, size: 'max' });
  const type = fc.constantFrom(1, 2, 6, 0x55, 0x81, 0x82, 0x83, 0x8f, 0x90, 0x91);
  const frame = fc.record({ version: fc.constant(1), type, sequence: fc.nat(255), payload }).map(encodeFrame);
  const junk = fc.uint8Array({ maxLength: 400, size: 'max' });
  fc.assert(
    fc.property(fc.array(fc.oneof(frame, junk), { maxLength: 20 }), (pieces) => {
      const read = echo(Buffer.concat(pieces)).map((line) =>
        line.startsWith('refused')
          ? { type: 'unreadable', reason: Number(line.slice(8)) }
          : messagesIn(bytesOf([line]))[0],
      );
      expect(read).toEqual(messagesIn(...pieces));
    }),
  );
});
