#!/usr/bin/env node
import { setFlagsFromString } from 'node:v8';
import { limitMemory } from './memory.js';
import { runProgram } from './program.js';

// Nobody may be reading the messages any more, and a run that writes to a file must go on.
process.stderr.on('error', () => undefined);
limitMemory();
// Node spends a quarter of a ten-minute file's time on compiling. With less inlining that falls, and an hour's file is no slower.
setFlagsFromString('--max-inlined-bytecode-size-cumulative=150');
process.exitCode = await runProgram(process.argv.slice(2));
