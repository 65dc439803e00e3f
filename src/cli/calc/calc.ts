import type { Command } from 'commander';
import { checkOptions } from '../../config/resolve.js';
import { usageError } from '../../model/errors.js';
import { stdoutDestination } from '../../sinks/destination.js';
import { asJson, asText, type Given, type Topic } from './answer.js';
import { antenna, link } from './budget.js';
import { SHAPES } from './shapes.js';
import { doppler, fmcw, pulse } from './waveforms.js';

const TOPICS = { fmcw, doppler, pulse, link, antenna };

export function addCalcCommand(program: Command): void {
  const calc = program.command('calc').description('work out the formulas of radar');
  addTopics(calc, 'beatnote calc', TOPICS);
  addTopics(calc.command('rcs').description('the radar cross section of a shape'), 'beatnote calc rcs', SHAPES);
}

function addTopics(parent: Command, path: string, topics: Record<string, Topic>): void {
  const examples = Object.entries(topics).map(([name, topic]) => {
    const example = `${path} ${name} ${topic.example}`;
    const command = parent.command(name).description(topic.description);
    for (const option of topic.options()) command.addOption(option);
    command.option('--json', 'for programs to read').addHelpText('after', `\nExamples:\n  ${example}`);
    command.action(async (flags: Record<string, number | undefined>) => {
      checkOptions({ carrierHz: flags.carrier, bandwidthHz: flags.bandwidth });
      const given: Given = (flag, otherwise = Number.NaN) => Number(flags[flag] ?? otherwise);
      const figures = topic.figures(given).filter(([, , value]) => Number.isFinite(value));
      if (figures.length === 0) throw usageError(`too little is given to work anything out; try \`${example}\``);
      await stdoutDestination().write(`${(flags.json ? asJson : asText)(figures)}\n`);
    });
    return example;
  });
  parent.addHelpText('after', `\nExamples:\n  ${examples.slice(1, 3).join('\n  ')}`);
}
