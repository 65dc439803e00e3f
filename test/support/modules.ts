import { Duplex, PassThrough, Transform } from 'node:stream';
import { memoryLink } from '../../mocks/memory-link.js';
import { SimulatedClock } from '../../mocks/simulated-clock.js';
import type { WireDevice } from '../../mocks/wire-device.js';
import { frameStream } from '../../src/framing/frame-stream.js';
import type { Frame, Notice, RadarOptions } from '../../src/index.js';
import { Processor } from '../../src/pipeline/processor.js';
import { findDevice } from '../../src/sources/devices/registry.js';

interface Line {
  /** What the device sends comes a byte at a time. */
  oneByOne?: boolean;
  /** Bytes that are already on their way. */
  first?: Uint8Array;
}

/** Runs a driver on any mock, flat out and on the mock's clock. */
export async function drive(device: WireDevice, options: RadarOptions, { oneByOne, first }: Line = {}) {
  const link = memoryLink(device, 'the mock', new SimulatedClock(Infinity));
  const toHost = new Transform({
    readableObjectMode: true,
    transform(chunk: Buffer, _, done) {
      for (const piece of oneByOne ? Array.from(chunk, (byte) => Buffer.of(byte)) : [chunk]) this.push(piece);
      done();
    },
  });
  if (first) toHost.write(first);
  const toDevice = new PassThrough();
  toDevice
    .pipe(link.stream)
    .on('error', () => undefined)
    .pipe(toHost);

  const notices: Notice[] = [];
  const context = { options, notify: (notice: Notice) => notices.push(notice) };
  const stream = Duplex.from({ readable: toHost, writable: toDevice });
  const opened = await findDevice(options.device).connect({ ...link, stream }, context);
  const source = 'sweeps' in opened ? opened : await frameStream(opened, context);
  const processor = new Processor(options, context.notify);
  const frames: Frame[] = [];
  try {
    for await (const capture of source.sweeps) {
      if (capture.timeS > (options.durationS ?? 0)) break;
      frames.push(processor.process(capture));
    }
  } finally {
    await source.close();
  }
  const warned = [...new Set(notices.filter(({ level }) => level === 'warning').map(({ code }) => code))];
  return { frames, notices, warned, lostSweeps: source.lostSweeps };
}
