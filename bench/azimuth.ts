// The error of one sweep's azimuth against the Cramér-Rao bound.
import { azimuthOverBound } from './azimuth-bound.js';

const MOST_RATIO = 1.2;

for (const antennas of [2, 4]) {
  for (const [snrDb, azimuthDeg] of [
    [20, 0],
    [30, 25],
    [40, -50],
  ]) {
    const { ratio, boundDeg, statedOverTrue } = await azimuthOverBound(antennas, snrDb, azimuthDeg, 30);
    console.log(
      `${antennas} antennas, ${snrDb} dB, ${azimuthDeg}°: ${ratio.toFixed(2)} times the bound of ${boundDeg.toPrecision(2)}°; stated over true ${statedOverTrue.toFixed(2)}`,
    );
    if (!(ratio < MOST_RATIO)) process.exitCode = 1;
  }
}
