// `npm start`: the mock radar, logged to logs/, with the live page. Any arguments are passed on to `beatnote run`.
import { runProgram } from './program.js';

const shown = process.stdout.isTTY ? ['--web', '--web-folder', 'logs/'] : ['--csv', '-', '--duration', '10s'];
process.exitCode = await runProgram(['run', 'mock', '--csv', 'logs/', ...shown, ...process.argv.slice(2)]);
