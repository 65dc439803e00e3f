import type { Command } from 'commander';
import { RAW_NAMES } from '../model/sample-type.js';
import { interruptibly } from './interrupt.js';
import { choice, quantity } from './parsers.js';
import type { ChirpFlags } from './write-chirp.js';

const EXAMPLES = `
Examples:
  beatnote chirp tx.sigmf-meta --bandwidth 3MHz --ramp 2ms --sample-rate 4MHz
  beatnote chirp tx.cs16 --bandwidth 3MHz --ramp 2ms --sample-rate 4MHz --duration 1s`;

export function addChirpCommand(program: Command): void {
  program
    .command('chirp')
    .description('write a triangle for an SDR to transmit')
    .argument('<out>', `a file that ends in .sigmf, .sigmf-meta or .${RAW_NAMES.join(', .')}; or - for stdout`)
    .addOption(quantity('--bandwidth <frequency>', 'under the sample rate', 'frequency').makeOptionMandatory())
    .addOption(quantity('--ramp <time>', 'one slope', 'time').makeOptionMandatory())
    .addOption(quantity('--sample-rate <rate>', 'of the transmitter', 'sample rate').makeOptionMandatory())
    .addOption(quantity('--carrier <frequency>', 'to note in SigMF', 'frequency'))
    .addOption(quantity('--duration <time>', 'default: one triangle, to be looped', 'time'))
    .addOption(choice('--raw <type>', "of the samples (default: the name's, or cf32)", RAW_NAMES))
    .option('--force', 'replace a file that exists')
    .addHelpText('after', EXAMPLES)
    .action((out: string, flags: ChirpFlags) =>
      interruptibly(async ({ signal }) => (await import('./write-chirp.js')).writeChirp(out, flags, signal)),
    );
}
