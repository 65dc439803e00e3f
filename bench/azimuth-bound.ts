import { sceneOf } from '../mocks/index.js';
import { mean } from '../src/dsp/statistics.js';
import { openRadar } from '../src/index.js';
import { DEGREE_RAD, fromDb } from '../src/model/units.js';
import { wavelengthM } from '../src/physics/fmcw.js';
import { noiseW, receivedW } from '../src/physics/link-budget.js';

const [RANGE_M, VELOCITY_MPS, SETTLED_S] = [15, 0.4, 1];

/**
 * The RMS error of single sweeps' azimuths over the Cramér-Rao bound, for a point at this SNR in one ramp at one antenna. The bound
 * is σψ² = 6 / (2 SNR M (M² − 1)) for the two ramps of M antennas, and its SNR comes from the radar equation, not from the detector.
 */
export async function azimuthOverBound(
  antennas: number,
  snrDb: number,
  azimuthDeg: number,
  durationS: number,
): Promise<{ ratio: number; boundDeg: number; statedOverTrue: number }> {
  const radar = { antennas, adc_bits: 16 };
  const { frontEnd, waveform } = sceneOf({ radar });
  const snrAt = (rangeM: number, rcsM2: number): number =>
    (receivedW({ ...frontEnd, carrierHz: waveform.carrierHz, rcsM2, rangeM }) * waveform.rampS) /
    noiseW(1, frontEnd.noiseFactor);
  const rcs = fromDb(snrDb) / snrAt(RANGE_M, 1);
  const target = {
    range: RANGE_M,
    swing: 1,
    period: (2 * Math.PI) / VELOCITY_MPS / 2,
    rcs,
    azimuth: `${azimuthDeg}deg`,
  };
  const radPerDeg =
    (2 * Math.PI * (frontEnd.antennaSpacingM ?? 0) * Math.cos(azimuthDeg * DEGREE_RAD) * DEGREE_RAD) /
    wavelengthM(waveform.carrierHz);
  const looks: { error: number; bound: number; stated: number }[] = [];
  for await (const { timeS, detections } of await openRadar(
    { scene: { radar, target: [target] } },
    { durationS, onNotice: () => undefined },
  )) {
    const [found] = detections.filter(
      ({ rangeM = 0, velocityMps = 0 }) => Math.abs(rangeM - RANGE_M) < 1.5 && Math.abs(velocityMps) > VELOCITY_MPS,
    );
    if (timeS < SETTLED_S || !found) continue;
    const bound = 3 / (snrAt(found.rangeM ?? 0, rcs) * antennas * (antennas ** 2 - 1)) / radPerDeg ** 2;
    looks.push({
      error: ((found.azimuthDeg ?? Number.NaN) - azimuthDeg) ** 2,
      bound,
      stated: (found.azimuthSdDeg ?? 0) ** 2,
    });
  }
  const [error, bound, stated] = (['error', 'bound', 'stated'] as const).map((key) =>
    Math.sqrt(mean(looks.map((look) => look[key]))),
  );
  return { ratio: error / bound, boundDeg: bound, statedOverTrue: stated / error };
}
