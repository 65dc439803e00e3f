/** A range and a velocity, with their uncertainty. */
export interface Kinematics {
  readonly rangeM: number;
  readonly velocityMps: number;
  readonly rangeSdM: number;
  readonly velocitySdMps: number;
  /** Between the two errors. Far from zero when one ramp is measured much better than the other. */
  readonly correlation: number;
}

/** Of two independent errors together. `Math.hypot` guards against overflow, and is many times slower for it. */
export const jointSd = (a: number, b: number): number => Math.sqrt(a * a + b * b);

/** The same kinematics with further, independent errors. */
export function widened(kinematics: Kinematics, moreRangeSdM: number, moreVelocitySdMps: number): Kinematics {
  const { rangeM, velocityMps } = kinematics;
  const rangeSdM = jointSd(kinematics.rangeSdM, moreRangeSdM);
  const velocitySdMps = jointSd(kinematics.velocitySdMps, moreVelocitySdMps);
  return {
    rangeM,
    velocityMps,
    rangeSdM,
    velocitySdMps,
    correlation: covarianceOf(kinematics) / (rangeSdM * velocitySdMps),
  };
}

export interface Separation {
  /** The squared Mahalanobis distance. */
  readonly distance2: number;
  /** The area of the joint error ellipse, over π. */
  readonly areaM2PerS: number;
}

export function separation(a: Kinematics, b: Kinematics): Separation {
  const range = a.rangeSdM ** 2 + b.rangeSdM ** 2;
  const velocity = a.velocitySdMps ** 2 + b.velocitySdMps ** 2;
  const cross = covarianceOf(a) + covarianceOf(b);
  const determinant = range * velocity - cross ** 2;
  const apartM = a.rangeM - b.rangeM;
  const apartMps = a.velocityMps - b.velocityMps;
  return {
    distance2: (velocity * apartM ** 2 - 2 * cross * apartM * apartMps + range * apartMps ** 2) / determinant,
    areaM2PerS: Math.sqrt(determinant),
  };
}

function covarianceOf({ rangeSdM, velocitySdMps, correlation }: Kinematics): number {
  return correlation * rangeSdM * velocitySdMps;
}
