import { wavelengthM } from './fmcw.js';

/** In circumferences of a wavelength. Outside these, the series equals its limits to six digits. */
const [RAYLEIGH_SIZE, OPTICAL_SIZE] = [1e-3, 1e5];

/** The least and the most that is usual, in m². */
export const TYPICAL_RCS_M2: Readonly<Record<string, readonly [least: number, most: number]>> = {
  insect: [1e-4, 1e-4],
  bird: [0.01, 0.01],
  missile: [0.5, 0.5],
  person: [1, 1],
  'fighter jet': [5, 100],
  airliner: [100, 1000],
  ship: [3000, 1e6],
  'B-2': [1e-6, 1e-4],
};

/** A conducting sphere of any size, by the Mie series. A large one tends to πa². */
export function sphereRcsM2(carrierHz: number, radiusM: number): number {
  const size = (2 * Math.PI * radiusM) / wavelengthM(carrierHz);
  const opticalM2 = Math.PI * radiusM ** 2;
  if (size > OPTICAL_SIZE) return opticalM2;
  if (size < RAYLEIGH_SIZE) return 9 * size ** 4 * opticalM2;

  // The Riccati-Bessel functions of both kinds, each with its order before.
  let [psi, psiBefore, chi, chiBefore] = [Math.sin(size), Math.cos(size), Math.cos(size), -Math.sin(size)];
  let [re, im] = [0, 0];
  for (let n = 1; n <= size + 4 * Math.cbrt(size) + 2; n++) {
    [psi, psiBefore] = [((2 * n - 1) / size) * psi - psiBefore, psi];
    [chi, chiBefore] = [((2 * n - 1) / size) * chi - chiBefore, chi];
    const electric = [psiBefore - (n * psi) / size, chiBefore - (n * chi) / size, 1];
    for (const [first, second, sign] of [electric, [psi, chi, -1]]) {
      const weight = (sign * (-1) ** n * (2 * n + 1) * first) / (first ** 2 + second ** 2);
      re += weight * first;
      im += weight * second;
    }
  }
  return (opticalM2 * (re ** 2 + im ** 2)) / size ** 2;
}

/** Flat, face on, and many wavelengths across. */
export function plateRcsM2(carrierHz: number, areaM2: number): number {
  return (4 * Math.PI * areaM2 ** 2) / wavelengthM(carrierHz) ** 2;
}

/** A triangular trihedral on its axis. The edge is one of the three that meet in the corner. */
export function cornerRcsM2(carrierHz: number, edgeM: number): number {
  return (4 * Math.PI * edgeM ** 4) / (3 * wavelengthM(carrierHz) ** 2);
}

/** The area of the plate that has this cross section. */
export function equivalentPlateM2(carrierHz: number, rcsM2: number): number {
  return (wavelengthM(carrierHz) / 2) * Math.sqrt(rcsM2 / Math.PI);
}
