import { spawn } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { onTestFinished, type TestContext, vi } from 'vitest';
import { BIN, launch, PATIENTLY } from './cli.js';
import { tempFile, tempFolder } from './folder.js';
import { needsProgram } from './needs.js';

/** Without norewinds, it starts with two seconds of latency. */
const NULL_SINK = 'module-null-sink rate=48000 channels=2 format=float32le norewinds=1';

/** An environment whose ALSA has this configuration, and which knows no sound server but its own. */
export function audioEnvironment(alsaConfig: string) {
  const home = tempFolder();
  const socket = join(home, 'socket');
  const ALSA_CONFIG_PATH = tempFile('alsa.conf', alsaConfig, home);
  const own = { HOME: home, XDG_RUNTIME_DIR: home, PULSE_SERVER: `unix:${socket}`, ALSA_CONFIG_PATH };
  const env = { PATH: process.env.PATH, JACK_NO_START_SERVER: '1', ...own };
  return { env, socket, start: (...args: string[]) => launch(process.execPath, [BIN, ...args], { env }) };
}

/** A private PulseAudio server whose input hears what is played to it. With a rate, it is a card that has no other. */
export async function startPulse(context: TestContext, onlyRateHz?: number) {
  needsProgram(context, 'pulseaudio');
  needsProgram(context, 'paplay');
  const plugins = ['/usr/share/alsa/alsa.conf.d/50-pulseaudio.conf', '/etc/alsa/conf.d/50-pulseaudio.conf'];
  context.skip(!plugins.some(existsSync), "ALSA's PulseAudio plug-in (libasound2-plugins) is not installed");
  const { env, socket, start } = audioEnvironment(
    `pcm.default { ${onlyRateHz ? `type plug slave { pcm { type pulse } rate ${onlyRateHz} }` : 'type pulse'} hint { show on description "Test input" } }\nctl.default { type pulse }`,
  );
  const modules = [`module-native-protocol-unix socket=${socket} auth-anonymous=1`, NULL_SINK];
  const flags = ['-n', '--exit-idle-time=-1', '--disable-shm=true', '--use-pid-file=false'];
  launch('pulseaudio', [...flags, ...modules.flatMap((module) => ['-L', module])], { env });
  await vi.waitUntil(() => existsSync(socket), PATIENTLY);
  /** From now on the input hears what is played only after `lead` has had its way with the frames. */
  const through = async (lead: (frames: number[][]) => number[][]) => {
    const pactl = (...args: string[]) => launch('pactl', args, { env }).ended;
    await pactl('load-module', ...NULL_SINK.split(' '), 'sink_name=far');
    await pactl('set-default-sink', 'null');
    await pactl('set-default-source', 'far.monitor');
    const format = ['--format=float32le', '--rate=48000', '--channels=2', '--raw'];
    const far = launch('pacat', [...format, '--device=far', '--latency-msec=250'], { env });
    const near = spawn('parec', [...format, '--device=null.monitor', '--latency-msec=20'], { env });
    onTestFinished(() => void near.kill());
    let left = Buffer.alloc(0);
    near.stdout.on('data', (chunk) => {
      const bytes = Buffer.concat([left, chunk]);
      const frames = Array.from({ length: bytes.length >> 3 }, (_, n) =>
        [0, 4].map((at) => bytes.readFloatLE(8 * n + at)),
      );
      left = bytes.subarray(8 * frames.length);
      far.child.stdin.write(new Uint8Array(new Float32Array(lead(frames).flat()).buffer));
    });
  };
  return { start, through, play: (path: string) => launch('paplay', [path], { env }) };
}
