// `npm run bench:soak [SEED]`: an hour of signal on the native protocol, with every fault.
import { parseScene } from '../mocks/index.js';
import { soak } from './soak-run.js';

const FAULTS = ['flip:8s', 'drop:8s', 'insert:8s', 'banner:30s', 'stale', 'stall:180s', 'reset:180s', 'unplug:180s'];

const TARGETS = 'target = [{ range = 25, rcs = 100 }, { range = 12, swing = 4, period = 30, rcs = 10 }]';

const { faults, ...figures } = await soak(parseScene(`seed = ${process.argv[2] ?? 1}\n${TARGETS}`), 3600, FAULTS);
console.table({ ...faults, ...figures });
process.exitCode = figures.wrongRows + figures.unaccounted > 0 ? 1 : 0;
