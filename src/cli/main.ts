#!/usr/bin/env node
import { runProgram } from './program.js';
import { limitYoungHeap } from './young-heap.js';

// Nobody may be reading the messages any more, and a run that writes to a file must go on.
process.stderr.on('error', () => undefined);
limitYoungHeap();
process.exitCode = await runProgram(process.argv.slice(2));
