// Tracks and logs the sweeps of a radar that beatnote has no driver for.
import { type OwnSweep, openLog, openRadar } from 'beatnote';
import { LIGHT_MPS } from 'beatnote/physics';

const waveform = { carrierHz: 24.125e9, bandwidthHz: 240e6, rampS: 0.005 };

/** Yours would read a port. This one makes up a cart that leaves from 4 m at 1 m/s. */
async function readRamp(startS: number, direction: 1 | -1): Promise<{ i: number[]; q: number[] }> {
  const phases = Array.from({ length: 128 }, (_, n) => {
    const along = (n + 0.5) / 128;
    const sentHz = waveform.carrierHz + direction * waveform.bandwidthHz * (along - 0.5);
    return (4 * Math.PI * sentHz * (4 + startS + along * waveform.rampS)) / LIGHT_MPS;
  });
  const heard = (part: number): number => 0.1 * part + 0.01 * (Math.random() - 0.5);
  return { i: phases.map(Math.cos).map(heard), q: phases.map(Math.sin).map(heard) };
}

async function* sweeps(): AsyncGenerator<OwnSweep> {
  for (let timeS = waveform.rampS; ; timeS += 2 * waveform.rampS)
    yield { timeS, waveform, up: await readRamp(timeS - waveform.rampS, 1), down: await readRamp(timeS, -1) };
}

const log = await openLog('-');
for await (const frame of await openRadar({ sweeps: sweeps() }, { durationS: 1 })) await log.write(frame);
await log.close();
