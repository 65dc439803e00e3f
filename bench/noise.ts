import { framesOf } from './synthetic.js';

// `npm run bench:noise`: counts the false tracks in an hour of noise, for one real channel and for I and Q.

for (const iq of [false, true]) {
  const ids = new Set<number>();
  for (const { tracks } of framesOf({ echoes: [], seed: 1, iq }, 3600)) for (const { id } of tracks) ids.add(id);
  console.log(`${iq ? 'I/Q' : 'real'}: ${ids.size} false tracks in an hour`);
  if (ids.size > 0) process.exitCode = 1;
}
