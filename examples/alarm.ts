// Rings when something comes nearer than 3 m. Give it a port, such as /dev/ttyUSB0, or it watches a simulated visitor.
import { openRadar } from 'beatnote';

const NEAR_M = 3;
const [port] = process.argv.slice(2);
const visitor = { scene: { target: [{ range: '6m', velocity: '-1.5m/s' }] } };

const radar = await openRadar(port ?? visitor, { targets: 'moving', durationS: port ? undefined : 3 });
const reported = new Set<number>();
for await (const { timeS, tracks } of radar) {
  for (const { id, rangeM = Infinity, velocityMps } of tracks) {
    if (rangeM > NEAR_M || velocityMps > 0 || reported.has(id)) continue;
    reported.add(id);
    console.log(`\x07at ${timeS.toFixed(1)} s, something is at ${rangeM.toFixed(1)} m and coming nearer`);
  }
}
