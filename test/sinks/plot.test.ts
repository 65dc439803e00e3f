import { readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { decode } from 'fast-png';
import { expect, it } from 'vitest';
import { Plot } from '../../src/sinks/plot/plot.js';
import { beatnote } from '../support/cli.js';
import { tempFolder } from '../support/folder.js';
import { slow } from '../support/quick.js';
import { mockOf, play } from '../support/scenes.js';

const RECEDING = { target: [{ range: 4, velocity: 2, rcs: 10 }] };

it('draws the echo and its track at the true range, with units on the axes', async () => {
  const path = join(tempFolder(), 'run.svg');
  const args = ['run', mockOf(RECEDING), '--speed', 'max', '--duration', '4s', '--max-range', '20m', '--plot', path];
  expect((await beatnote(...args, '--speed-unit', 'km/h')).code).toBe(0);
  const svg = readFileSync(path, 'utf8');
  for (const label of ['Range (m)', 'Velocity (km/h)', 'Time (s)', 'Echo (dBFS)']) expect(svg).toContain(label);

  const { width, height, data } = decode(Buffer.from(/base64,([^"]+)/.exec(svg)?.[1] ?? '', 'base64'));
  const reds = Array.from({ length: height }, (_, y) => data[4 * (y * width + (width >> 1))]);
  const darkest = (reds.indexOf(Math.min(...reds)) + reds.lastIndexOf(Math.min(...reds))) / 2;
  expect(Math.abs(20 * (1 - darkest / height) - 8)).toBeLessThan(0.6);
  const [top, tall] = (/<image x="\d+" y="(\d+)" width="\d+" height="(\d+)"/.exec(svg) ?? []).slice(1).map(Number);
  const lastY = Number(/ ([\d.]+)h0"[^>]*data-track="1"/.exec(svg)?.[1]);
  expect(20 * (1 - (lastY - top) / tall)).toBeCloseTo(12, 1);

  expect((await beatnote(...args)).stderr).toMatch(/exists; add --force/);
  expect((await beatnote('run', 'mock', '--plot', 'run.png')).stderr).toMatch(/must end in \.svg/);
});

slow('stays small however long the run, and keeps a file name as text', async () => {
  const [frame] = (await play(RECEDING, 0.5)).frames.slice(-1);
  const sizeOf = async (sweeps: number) => {
    const plot = new Plot(join(tempFolder(), 'long.svg'), { title: '<a>&.wav', speedUnit: 'm/s', idOffset: 0 });
    for (let k = 1; k <= sweeps; k++) plot.add({ ...frame, timeS: k / 60 });
    await plot.close();
    expect(readFileSync(plot.path, 'utf8')).toContain('&#60;a&#62;&#38;.wav');
    return statSync(plot.path).size;
  };
  expect(await sizeOf(24_000)).toBeLessThan(1.2 * (await sizeOf(3000)));
});
