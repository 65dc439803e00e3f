// In a folder where beatnote has been installed: serves the page, and compiles and runs the README's example.
import assert from 'node:assert/strict';
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';

const root = process.argv[2];

const run = spawn('node_modules/.bin/beatnote', ['run', 'mock', '--web', '0', '--csv', '-', '--duration', '3s']);
const ended = once(run, 'close');
let [rows, script] = ['', ''];
run.stdout.on('data', (text) => {
  rows += text;
});
for await (const line of createInterface({ input: run.stderr })) {
  const url = /http:\S+/.exec(line)?.[0];
  if (url) script = await (await fetch(`${url}page.js`)).text();
}
assert.deepEqual(await ended, [0, null]);
assert.match(rows, /measured/);
assert.match(script, /uplot/i);

const [, example] = /```ts\n(.*?)```/s.exec(readFileSync(join(root, 'README.md'), 'utf8'));
const others = `
import { loadScene } from 'beatnote/mocks';
import { wavelengthM } from 'beatnote/physics';
const lengthM: number = wavelengthM(loadScene().waveform.carrierHz);
// @ts-expect-error The types are real ones.
wavelengthM(String(lengthM));
`;
writeFileSync('example.ts', example + others);
const compiler = join(root, 'node_modules/typescript/bin/tsc');
execFileSync(process.execPath, [compiler, '--strict', '--module', 'nodenext', 'example.ts'], { stdio: 'inherit' });
assert.match(String(execFileSync(process.execPath, ['example.js'])), /^\d+\.\d+/m);
