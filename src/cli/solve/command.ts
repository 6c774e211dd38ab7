import type { Command } from 'commander';
import { withDomainCure } from '../field/domain-cure.js';
import { runField } from '../field/run.js';
import { addOptions } from '../flags.js';
import { checkOutputs, runJob } from '../job.js';
import { needsBatch, runBatch } from '../sweep/run.js';
import { readForcingFile, readNamedTables } from '../table/forcing-file.js';
import { readStatement } from './cases.js';
import { solveOptions, type SolveFlags } from './flags.js';
import { checkCompanions, useFlagsOf } from './kinds.js';
import { runOneByOne } from './one-by-one.js';

const EXAMPLES = `
Examples:
  volterra-qtt solve "D^0.5 y = -y" --y0 1 --t-end 10 --plot y.svg --out y.csv
  volterra-qtt solve "y'' + D^1.5 y + y = 8*(t <= 1)" --y0 0,0 --t-end 30 --at 5,10
  volterra-qtt solve "D^0.8 x = 1 - 4*x + x^2*y" "D^0.7 y = 3*x - x^2*y" --y0 x=1.2,y=2.8 --t-end 100
  volterra-qtt solve "D^a y = r*y*(1 - y)" --set r=2 --sweep a=0.5:0.1:1 --y0 0.1 --t-end 5
  volterra-qtt solve "D^a y = r*y*(1 - y)" --sweep a=0.5:0.05:1 --sweep r=1:0.1:3 --y0 0.1 --t-end 2 --plot plane.svg
  volterra-qtt solve "D^0.95 x = y" "D^0.95 y = x - x^3 - m*y + 0.6*sin(t)" --y0 0,0 --t-end 400 --sweep m=0.1:0.002:0.9 --peaks x --from 200 --plot tree.svg
  volterra-qtt solve "D^0.7 u = u_xx" "u(x,0) = 0" "u(0,t) = 1" "u_x(1,t) = 0" --domain x=0:1 --t-end 1 --plot u.svg
  volterra-qtt solve "D^0.5 y = -2*y + load" --y0 0 --forcing-file load.csv
  volterra-qtt solve --alpha 0.8 --mass -1 --forcing "t^0.75" --y0 1 --t-end 10 --steps "2^40" --samples 11

Writing equations (put each in double quotes):
  y', y''               the first and second derivative by the time t
  D^0.8 y, D^(1/3) y    Caputo's fractional derivative of that order
  I^0.5 y               the fractional integral from 0
  int(k(t - s)*y(s), s) an integral over s from 0 to t; int(f, s, from, to) has other limits
  y(t - 1), y(t/2)      a delay; see --past
  y(0) = 1, y'(0) = w   initial values, in place of --y0
  2i, re(h), abs(h)     complex values
  + - * / ^             a product needs its *: 2*y, not 2y
  t < 1, t < 1 ? a : b  a comparison is 1 or 0
  sin, exp, log, sqrt, abs, step, gamma, erf, mittagLeffler(z, alpha) and more; pi, e
With --domain:
  u_t, u_x, u_xy        derivatives; also lap(u), dx(k*u_x) and fraclap(u, 0.75)
  u(x, 0) = sin(x)      the start, which may hold noise()
  u(0, t) = 1           a wall with a value; u_x(1, t) = 0 gives one a slope
A name with a derivative is an unknown. Any other name is a parameter, for --set.

The result is CSV with a column for t and one for each unknown. A field also has columns for its
coordinates; a plane and --peaks have them for the swept parameters and for each member's error.`;

async function run(args: string[], flags: SolveFlags, command: Command): Promise<void> {
  checkCompanions(command, flags);
  if (flags.domain) useFlagsOf('field', command, flags);
  const { forcingFile } = flags;
  // With --peaks, --from says where they start.
  const reading = flags.peaks === undefined ? flags : { ...flags, from: undefined };
  // The flags that pick columns and rows belong to --forcing-file, if there is one.
  const tables = await readNamedTables(flags, forcingFile === undefined ? reading : {});
  if (flags.domain) {
    checkOutputs(flags);
    return runJob(flags, (task) => runField(args, flags, tables, task));
  }
  const statement = withDomainCure(args, flags, () => readStatement(args, flags, tables));
  checkOutputs(flags, forcingFile);
  const file = forcingFile === undefined ? undefined : await readForcingFile(forcingFile, reading);
  const isBatch = needsBatch(statement, flags, command);
  useFlagsOf(!isBatch ? 'curves' : flags.peaks === undefined ? 'batch' : 'peaks', command, flags);
  return runJob(flags, (task) => (isBatch ? runBatch : runOneByOne)(statement, flags, task, file));
}

export function addSolveCommand(program: Command): void {
  const command = program
    .command('solve')
    .summary('Solve differential equations of whole or fractional order')
    .description(
      'Solve differential equations of whole or fractional order, also for many values of a parameter (--sweep) or in space (--domain). Give the equations, their initial values (--y0) and an end time (--t-end); the solver chooses its steps and checks the result.',
    )
    .argument('[equation...]', 'one for each unknown, such as "D^0.5 y = -y + sin(t)"')
    .addHelpText('after', EXAMPLES)
    .action(run);
  addOptions(command, solveOptions());
}
