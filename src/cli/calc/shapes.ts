import type { Option } from 'commander';
import { toDb } from '../../model/units.js';
import {
  cornerRcsM2,
  equivalentPlateM2,
  plateRcsM2,
  sphereRcsM2,
  TYPICAL_RCS_M2,
} from '../../physics/cross-section.js';
import { carrier, type Figure, size, type Topic } from './answer.js';

function figuresOf(carrierHz: number, rcsM2: number): Figure[] {
  return [
    ['rcs_m2', 'cross section', rcsM2],
    ['rcs_dbsm', '', toDb(rcsM2)],
    ['equivalent_plate_m2', 'area of an equal plate', equivalentPlateM2(carrierHz, rcsM2)],
  ];
}

export const SHAPES: Record<string, Topic> = {
  sphere: {
    description: 'a conducting sphere, by the Mie series',
    example: '--carrier 24GHz --radius 10cm',
    options: (): Option[] => [carrier(), size('--radius <length>', 'such as 10cm', 'length')],
    figures: (given): Figure[] => [
      ...figuresOf(given('carrier'), sphereRcsM2(given('carrier'), given('radius'))),
      ['optical_rcs_m2', 'πa², as for a large one', Math.PI * given('radius') ** 2],
    ],
  },
  plate: {
    description: 'a flat plate, face on',
    example: '--carrier 24GHz --area 100cm2',
    options: (): Option[] => [
      carrier(),
      size('--area <area>', 'such as 100cm2', 'area'),
      size('--edge <length>', 'of a square one', 'length').conflicts('area'),
    ],
    figures: (given): Figure[] =>
      figuresOf(given('carrier'), plateRcsM2(given('carrier'), given('area', given('edge') ** 2))),
  },
  corner: {
    description: 'a triangular corner reflector',
    example: '--carrier 24GHz --edge 10cm',
    options: (): Option[] => [carrier(), size('--edge <length>', 'one of the three that meet in the corner', 'length')],
    figures: (given): Figure[] => figuresOf(given('carrier'), cornerRcsM2(given('carrier'), given('edge'))),
  },
  table: {
    description: 'typical targets, and with --carrier the plates that equal them',
    example: '--carrier 24GHz',
    options: (): Option[] => [carrier()],
    figures: (given): Figure[] =>
      Object.entries(TYPICAL_RCS_M2).flatMap(([target, [least, most]]) =>
        (least === most
          ? [[target, least] as const]
          : ([
              [`${target} least`, least],
              [`${target} most`, most],
            ] as const)
        ).flatMap(([name, rcsM2]): Figure[] => {
          const key = name.toLowerCase().replace(/\W/g, '_');
          return [
            [`${key}_rcs_m2`, name, rcsM2],
            [`${key}_equivalent_plate_m2`, '  an equal plate', equivalentPlateM2(given('carrier'), rcsM2)],
          ];
        }),
      ),
  },
};
