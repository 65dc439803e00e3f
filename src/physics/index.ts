export { apertureGain, beamwidthRad, effectiveAreaM2 } from './antenna.js';
export { cornerRcsM2, equivalentPlateM2, plateRcsM2, sphereRcsM2, TYPICAL_RCS_M2 } from './cross-section.js';
export { dopplerHz, dopplerVelocityMps, triangleBeats, triangleMotion } from './doppler.js';
export { ambiguousInsideM, greatestRangeM, LIGHT_MPS, rangeResolutionM, wavelengthM } from './fmcw.js';
export { beaconReceivedW, noiseW, receivedW } from './link-budget.js';
export { delayRangeM, unambiguousRangeM, unambiguousSpeedMps } from './pulse.js';
