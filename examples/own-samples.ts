// Measures samples that your own program holds. These stand in for a capture of a wall at 6 m.
import { measure } from 'beatnote';
import { LIGHT_MPS } from 'beatnote/physics';

const band = { carrierHz: 24.125e9, bandwidthHz: 240e6 };
const [sampleRateHz, rampSamples] = [48_000, 240];
const sync = new Float32Array(sampleRateHz);
const beat = new Float32Array(sampleRateHz);
for (let n = 0; n < beat.length; n++) {
  const along = ((n + 0.5) / rampSamples) % 2;
  const sentHz = band.carrierHz + band.bandwidthHz * (0.5 - Math.abs(along - 1));
  sync[n] = along < 1 ? 0.5 : -0.5;
  beat[n] = 0.1 * Math.cos((4 * Math.PI * sentHz * 6) / LIGHT_MPS) + 0.01 * (Math.random() - 0.5);
}

const { targets } = await measure({ samples: [sync, beat], sampleRateHz }, band);
console.log(`${targets[0].rangeM?.toFixed(2)} m`);
