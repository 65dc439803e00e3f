import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { type TestContext, vi } from 'vitest';
import { BIN, launch, PATIENTLY } from './cli.js';
import { tempFile, tempFolder } from './folder.js';
import { needsProgram } from './needs.js';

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
  const modules = [
    `module-native-protocol-unix socket=${socket} auth-anonymous=1`,
    // Without norewinds, it starts with two seconds of latency.
    'module-null-sink rate=48000 channels=2 format=float32le norewinds=1',
  ];
  const flags = ['-n', '--exit-idle-time=-1', '--disable-shm=true', '--use-pid-file=false'];
  launch('pulseaudio', [...flags, ...modules.flatMap((module) => ['-L', module])], { env });
  await vi.waitUntil(() => existsSync(socket), PATIENTLY);
  return { start, play: (path: string) => launch('paplay', [path], { env }) };
}
