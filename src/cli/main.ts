import { createRequire } from 'node:module';
import { Command } from 'commander';
import { addBenchCommand } from './bench.js';
import { addOperatorCommands } from './operators.js';
import { printLine } from './progress.js';
import { addSolveCommand } from './solve.js';

const SUBCOMMANDS = [addSolveCommand, addOperatorCommands, addBenchCommand];

const EXAMPLES = `
Examples:
  volterra-qtt solve --alpha 0.8 --mass -1 --forcing "t^0.75" --y0 1 --t-end 10 --steps "2^40" --samples 11
  volterra-qtt differentiate data.csv --alpha 0.5 --plot derivative.svg
  volterra-qtt solve --help

Results go to standard output as CSV; progress and the summary go to standard error.`;

/** The library names its arguments, and the user typed flags. */
function withFlagNames(message: string): string {
  return message
    .replace(
      /^(alpha|mass|y0|steps|forcing|breakpoints|tolerance|epsilon|precision|convolution)\b/,
      '--$1',
    )
    .replace(/\btEnd\b/g, '--t-end')
    .replace(/\bmaxRank\b/g, '--max-rank')
    .replace(/\b(format|device|method|precision|convolution):? '([a-z-]+)'/g, '--$1 $2')
    .replace(/^--(?=--)/, '');
}

const { version } = createRequire(import.meta.url)('volterra-qtt/package.json') as {
  version: string;
};
const program = new Command('volterra-qtt')
  .description('Fractional differential equations, integrals and derivatives')
  .version(version)
  .addHelpText('after', EXAMPLES)
  .configureOutput({ outputError: (text) => printLine(text.replace(/^error:/, 'volterra-qtt:')) });
for (const add of SUBCOMMANDS) add(program);

// A failed write is dealt with where it is made; unheard, its event would end in a stack trace.
for (const stream of [process.stdout, process.stderr]) stream.on('error', () => undefined);

try {
  await program.parseAsync();
} catch (error) {
  printLine(
    `volterra-qtt: ${withFlagNames(error instanceof Error ? error.message : String(error))}`,
  );
  process.exitCode = 1;
}
