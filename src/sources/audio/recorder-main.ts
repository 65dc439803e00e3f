// The process that owns the audio library, which prints noise, needs ALSA, and can abort whatever process it is in.
import { messageOf, systemCodeOf } from '../../model/errors.js';
import { loadingAdvice } from './advice.js';
import type { RecorderMessage, RecorderRequest } from './recorder-messages.js';

/** Its own types leave out `mediaDevices`. */
type Library = typeof import('node-web-audio-api') & { mediaDevices: MediaDevices };

/** With the library's own small buffer, it loses samples several times a second. */
const LATENCY_S = 0.08;
/** Playing begins this far ahead, on a boundary of Web Audio's own blocks. */
const [LEAD_S, QUANTUM_FRAMES] = [0.5, 128];
const BLOCK_FRAMES = 1024;
/** The most that Web Audio allows. */
const MOST_CHANNELS = 32;

function send(message: RecorderMessage): void {
  if (process.connected) process.send?.(message);
}

async function inputsOf({ mediaDevices }: Library, wanted: MediaDeviceKind = 'audioinput'): Promise<MediaDeviceInfo[]> {
  return (await mediaDevices.enumerateDevices()).filter(({ kind }) => kind === wanted);
}

function choose(inputs: MediaDeviceInfo[], name: string, noun = 'input'): MediaDeviceInfo {
  const alike = inputs.filter(({ label }) => label.toLowerCase().includes(name.toLowerCase()));
  const chosen = alike.find(({ label }) => label.length === name.length) ?? (alike.length === 1 ? alike[0] : undefined);
  if (chosen) return chosen;
  const names = (alike.length > 0 ? alike : inputs).map(({ label }) => `"${label}"`).join(', ');
  throw new Error(`${alike.length > 0 ? `several ${noun}s have` : `no ${noun} has`} that name; use one of ${names}`);
}

/**
 * A card may deliver other channels than were asked for. A shaper that turns every sample into 1 shows which are there,
 * even if they are silent. A worklet could count them too, but the library's spins on a core for as long as it runs.
 */
async function channelCountOf(source: AudioNode, context: AudioContext): Promise<number> {
  const shaper = context.createWaveShaper();
  shaper.curve = Float32Array.of(1, 1);
  const counter = context.createScriptProcessor(BLOCK_FRAMES, MOST_CHANNELS, 1);
  counter.channelInterpretation = 'discrete';
  source.connect(shaper).connect(counter).connect(context.destination);
  const channelCount = await new Promise<number>((resolve) => {
    counter.onaudioprocess = ({ inputBuffer }): void => {
      const channels = Array.from({ length: MOST_CHANNELS }, (_, k) => inputBuffer.getChannelData(k));
      resolve(channels.filter((samples) => samples.some(Boolean)).length);
    };
  });
  counter.onaudioprocess = null;
  for (const node of [source, shaper, counter]) node.disconnect();
  return channelCount;
}

async function record(library: Library, request: RecorderRequest & { type: 'record' }): Promise<void> {
  const { input, sampleRateHz: sampleRate, channelCount } = request;
  const inputs = await inputsOf(library);
  if (inputs.length === 0) throw new Error('there is no audio input; plug one in, and see `beatnote list`');
  const deviceId = input === undefined ? undefined : choose(inputs, input).deviceId;
  const audio = {
    sampleRate: request.cardRateHz ?? sampleRate,
    channelCount,
    latency: LATENCY_S,
    ...(deviceId && { deviceId }),
  };

  // With no output, nothing is played and no second clock takes part.
  const context = new library.AudioContext({ sampleRate, sinkId: { type: 'none' } } as AudioContextOptions);
  const source = context.createMediaStreamSource(await library.mediaDevices.getUserMedia({ audio }));
  const delivered = await channelCountOf(source, context);
  send({ type: 'format', sampleRateHz: context.sampleRate, channelCount: delivered });

  const recorder = context.createScriptProcessor(BLOCK_FRAMES, delivered, 1);
  recorder.onaudioprocess = ({ inputBuffer }): void =>
    send({
      type: 'block',
      channels: Array.from({ length: delivered }, (_, k) => inputBuffer.getChannelData(k).slice()),
    });
  source.connect(recorder).connect(context.destination);
}

/** Each block is scheduled for the very sample after the one before. */
async function play(
  library: Library,
  { output, sampleRateHz: sampleRate }: RecorderRequest & { type: 'play' },
): Promise<void> {
  const outputs = await inputsOf(library, 'audiooutput');
  if (outputs.length === 0) throw new Error('there is no audio output; plug one in');
  const sinkId = output === undefined ? undefined : choose(outputs, output, 'output').deviceId;
  const context = new library.AudioContext({
    sampleRate,
    latencyHint: LATENCY_S,
    ...(sinkId && { sinkId }),
  } as AudioContextOptions);
  let frame: number | undefined;
  process.on('message', (channels: Float32Array<ArrayBuffer>[]) => {
    const buffer = context.createBuffer(channels.length, channels[0].length, sampleRate);
    for (const [channel, samples] of channels.entries()) buffer.copyToChannel(samples, channel);
    const source = context.createBufferSource();
    source.buffer = buffer;
    source.onended = (): void => send({ type: 'played' });
    source.connect(context.destination);
    frame ??= QUANTUM_FRAMES * Math.ceil(((context.currentTime + LEAD_S) * sampleRate) / QUANTUM_FRAMES);
    source.start(frame / sampleRate);
    frame += buffer.length;
  });
  send({ type: 'format', sampleRateHz: context.sampleRate, channelCount: context.destination.channelCount });
}

async function execute(request: RecorderRequest): Promise<void> {
  const library = (await import('node-web-audio-api').catch((error) => {
    if (systemCodeOf(error) === 'ERR_MODULE_NOT_FOUND')
      throw new Error('sound cards need an optional package; add it with `npm install node-web-audio-api@1.0`');
    const fault = messageOf(error).split('\n')[0];
    throw new Error(`node-web-audio-api does not load (${fault}); ${loadingAdvice()}`);
  })) as unknown as Library;
  if (request.type === 'record') await record(library, request);
  else if (request.type === 'play') await play(library, request);
  else send({ type: 'inputs', names: (await inputsOf(library)).map(({ label }) => label) });
}

// Ctrl-C reaches this process too, and the parent decides when it ends.
process.on('SIGINT', () => undefined).on('disconnect', () => process.kill(process.pid, 'SIGKILL'));
process.once('message', (request: RecorderRequest) =>
  execute(request).catch((error) => send({ type: 'failure', why: messageOf(error) })),
);
