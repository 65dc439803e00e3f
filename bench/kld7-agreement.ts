import { median } from '../src/dsp/statistics.js';
import { openRadar } from '../src/index.js';
import { PacketCutter, targetsIn } from '../src/sources/devices/kld7/protocol.js';

const [LEAST_DB, WITHIN_DEG, WITHIN_M, WITHIN_MPS] = [40, 2, 0.1, 0.33];

/** Each strong target of the module's list is held against our detection of that frame that is nearest in speed. */
export async function agreementWith(
  path: string,
  bytes: Uint8Array,
): Promise<{ listed: number; agreeing: number; medianDeg: number; medianM: number }> {
  const lists = new PacketCutter().push(bytes).filter(({ name }) => name === 'PDAT');
  const errors: { deg: number; m: number }[] = [];
  for await (const { detections } of await openRadar(path, { onNotice: () => undefined })) {
    for (const target of targetsIn(lists.shift()?.payload ?? Buffer.alloc(0)).filter(
      ({ levelDb }) => levelDb >= LEAST_DB,
    )) {
      const offMps = ({ velocityMps = 0 }): number => Math.abs(velocityMps - target.velocityMps);
      const [{ azimuthDeg = Infinity, rangeM = Infinity } = {}] = detections
        .filter((one) => offMps(one) < WITHIN_MPS)
        .sort((a, b) => offMps(a) - offMps(b));
      errors.push({ deg: Math.abs(azimuthDeg - target.azimuthDeg), m: Math.abs(rangeM - target.rangeM) });
    }
  }
  return {
    listed: errors.length,
    agreeing: errors.filter(({ deg, m }) => deg <= WITHIN_DEG && m <= WITHIN_M).length,
    medianDeg: median(errors.map(({ deg }) => deg)),
    medianM: median(errors.map(({ m }) => m)),
  };
}
