import type { Command } from 'commander';
import { caputoDerivative, fractionalIntegral, type SampledOptions } from 'volterra-qtt';
import {
  addOptions,
  deviceOption,
  outputOptions,
  readPositive,
  tableOptions,
  valueOption,
} from './flags.js';
import { checkOutputs, gridTimes, runJob, type OutputFlags } from './job.js';
import { readMeasurements, type MeasurementOptions } from './table/measurements.js';

type Flags = OutputFlags & MeasurementOptions & Pick<SampledOptions, 'alpha' | 'device'>;

const OPERATORS = [
  {
    name: 'integrate',
    title: 'Fractional integral',
    orders: 'up to 10',
    apply: fractionalIntegral,
  },
  { name: 'differentiate', title: 'Caputo derivative', orders: 'below 2', apply: caputoDerivative },
];

async function run(
  operator: (typeof OPERATORS)[number],
  path: string,
  flags: Flags,
): Promise<void> {
  checkOutputs(flags, path);
  const { alpha, device } = flags;
  const { start, step, values, timeName, valueName, description } = await readMeasurements(
    path,
    flags,
  );
  const title = `${operator.title} of order ${alpha}`;
  await runJob(flags, async (task) => {
    const y = await operator.apply(values, { alpha, step, device, ...task });
    const t = gridTimes(start, step, y.length);
    const x = { label: timeName };
    return {
      t,
      y,
      summary: `${title}: ${description}`,
      figure: () => ({
        columns: 1,
        panels: [
          { title: 'Measurements', x, y: { label: valueName }, series: [{ x: t, y: values }] },
          { title, x, y: { label: 'y' }, series: [{ x: t, y, colour: 1 }] },
        ],
      }),
    };
  });
}

export function addOperatorCommands(program: Command): void {
  for (const operator of OPERATORS) {
    const { name, title, orders } = operator;
    const command = program
      .command(name)
      .description(`${title} of a table of measurements`)
      .argument('<file>', 'the table, or - for standard input')
      .addHelpText(
        'after',
        `
Examples:
  volterra-qtt ${name} data.csv --alpha 0.5
  volterra-qtt ${name} log.txt --alpha 0.5 --time 1 --column strain --plot out.svg
  volterra-qtt ${name} values.txt --alpha 0.5 --step 1/300 --out out.csv`,
      )
      .action((path: string, flags: Flags) => run(operator, path, flags));
    const order = valueOption('--alpha <order>', `the order, ${orders} (required)`, readPositive);
    addOptions(command, {
      Operator: [order.makeOptionMandatory(), deviceOption()],
      Table: tableOptions(),
      Output: outputOptions(),
    });
  }
}
