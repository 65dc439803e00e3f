import type { Command } from 'commander';
import { interruptibly } from './interrupt.js';
import { addRadarFlags } from './radar-flags.js';
import type { SimulateFlags } from './write-simulation.js';

const EXAMPLES = `
Examples:
  beatnote simulate walker walker.wav --duration 10s --truth truth.csv
  beatnote simulate my-room.toml planted.wav --over walk.wav --carrier 24.125GHz --bandwidth 240MHz --truth planted.csv
  beatnote simulate walker audio`;

export function addSimulateCommand(program: Command): void {
  const command = program
    .command('simulate')
    .description("write a scene's signal with its truth, or play it")
    .argument('<scene>', 'one from `beatnote list`, or a TOML file')
    .argument('<out>', 'a .wav, .npy, .sigmf or .mcap, or audio[:NAME]')
    .option('--truth <file>', 'write where each target is in each sweep')
    .option('--over <recording>', "add the scene's targets to this recording")
    .option('--force', 'replace a file that exists')
    .addHelpText('after', EXAMPLES);
  const radarOptions = addRadarFlags(command, { search: false });
  command.action(async (scene: string, out: string, flags: SimulateFlags) => {
    const { simulate } = await import('./write-simulation.js');
    await interruptibly(({ signal }) => simulate(scene, out, { ...radarOptions(), signal }, flags));
  });
}
