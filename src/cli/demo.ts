// `npm start`: the mock radar, logged to logs/. Any arguments are passed on to `beatnote run`.
import { runProgram } from './program.js';

const inPipe = process.stdout.isTTY ? [] : ['--csv', '-', '--duration', '10s'];
process.exitCode = await runProgram(['run', 'mock', '--csv', 'logs/', ...inPipe, ...process.argv.slice(2)]);
