import { createRequire } from 'node:module';
import { Command } from 'commander';
import { addBenchCommand } from './bench.js';
import { addFitCommand } from './fit.js';
import { withEquationsKept, withLongerFlag } from './flags.js';
import { errorText, wordFor } from './messages.js';
import { addOperatorCommands } from './operators.js';
import { printLine } from './progress.js';
import { addSolveCommand } from './solve/command.js';

const SUBCOMMANDS = [addSolveCommand, addOperatorCommands, addFitCommand, addBenchCommand];

const EXAMPLES = `
Examples:
  volterra-qtt solve "D^0.5 y = -y + sin(t)" --y0 1 --t-end 10 --samples 11
  volterra-qtt differentiate data.csv --alpha 0.5 --plot derivative.svg
  volterra-qtt solve --help

Results go to standard output as CSV; progress, warnings and the summary go to standard error.`;

const { version } = createRequire(import.meta.url)('volterra-qtt/package.json') as {
  version: string;
};
const args = process.argv.slice(2);
const program: Command = new Command('volterra-qtt')
  .description('Fractional differential equations, integrals and derivatives')
  .version(version)
  .addHelpText('after', EXAMPLES)
  .hook('preAction', (_, command) => wordFor(command))
  .configureOutput({
    outputError: (text) => {
      const command = program.commands.find((one) => one.name() === args[0]);
      printLine(withLongerFlag(text, command).replace(/^error:/, 'volterra-qtt:'));
    },
  });
for (const add of SUBCOMMANDS) add(program);

// A failed write is dealt with where it is made; unheard, its event would end in a stack trace.
for (const stream of [process.stdout, process.stderr]) stream.on('error', () => undefined);

try {
  await program.parseAsync(withEquationsKept(program, args), { from: 'user' });
} catch (error) {
  printLine(`volterra-qtt: ${errorText(error)}`);
  process.exitCode = 1;
}
