#!/usr/bin/env node
import { limitMemory } from './memory.js';
import { runProgram } from './program.js';

// Nobody may be reading the messages any more, and a run that writes to a file must go on.
process.stderr.on('error', () => undefined);
limitMemory();
process.exitCode = await runProgram(process.argv.slice(2));
