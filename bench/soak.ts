// `npm run bench:soak [SEED]`: an hour of signal on the native protocol, with every fault.
import { soak } from './soak-run.js';

const FAULTS = ['flip:8s', 'drop:8s', 'insert:8s', 'banner:30s', 'stale', 'stall:180s', 'reset:180s', 'unplug:180s'];

const { faults, ...figures } = await soak(3600, FAULTS, Number(process.argv[2] ?? 1));
console.table({ ...faults, ...figures });
process.exitCode = figures.wrongRows + figures.unaccounted > 0 ? 1 : 0;
