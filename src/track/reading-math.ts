import type { Reading } from '../model/detection.js';

/** The same reading with further, independent errors. */
export function widened(reading: Reading, rangeSdM: number, velocitySdMps: number): Reading {
  return withSds(reading, Math.hypot(reading.rangeSdM, rangeSdM), Math.hypot(reading.velocitySdMps, velocitySdMps));
}

/** The same reading with larger errors, the added part of which is independent. */
export function withSds(reading: Reading, rangeSdM: number, velocitySdMps: number): Reading {
  const { rangeM, velocityMps } = reading;
  return {
    rangeM,
    velocityMps,
    rangeSdM,
    velocitySdMps,
    correlation: covarianceOf(reading) / (rangeSdM * velocitySdMps),
  };
}

export interface Separation {
  /** The squared Mahalanobis distance. */
  readonly distance2: number;
  /** The area of the joint error ellipse, over π. */
  readonly areaM2PerS: number;
}

export function separation(a: Reading, b: Reading): Separation {
  const range = a.rangeSdM ** 2 + b.rangeSdM ** 2;
  const velocity = a.velocitySdMps ** 2 + b.velocitySdMps ** 2;
  const cross = covarianceOf(a) + covarianceOf(b);
  const determinant = range * velocity - cross ** 2;
  const [apartM, apartMps] = [a.rangeM - b.rangeM, a.velocityMps - b.velocityMps];
  return {
    distance2: (velocity * apartM ** 2 - 2 * cross * apartM * apartMps + range * apartMps ** 2) / determinant,
    areaM2PerS: Math.sqrt(determinant),
  };
}

function covarianceOf({ rangeSdM, velocitySdMps, correlation }: Reading): number {
  return correlation * rangeSdM * velocitySdMps;
}
