// Loaded into the command before it starts. It takes the floor all through the run, and reports the run's time in floors.
import { floorUs } from './floor.js';

const EVERY_MS = 20;

let floors = 0;
let sinceMs = performance.now();
let lastUs = floorUs();

function count(): void {
  const workedUs = 1000 * (performance.now() - sinceMs);
  const nowUs = floorUs();
  // A floor that the system interrupted is too long, so the shorter of the two around the work counts.
  floors += workedUs / Math.min(lastUs, nowUs);
  lastUs = nowUs;
  sinceMs = performance.now();
}

setInterval(count, EVERY_MS).unref();
process.on('exit', () => {
  count();
  console.error(`floors: ${floors}`);
});
