import { Option, type Command } from 'commander';
import {
  caputoDerivative,
  fractionalIntegral,
  riemannLiouvilleDerivative,
  type DerivativeOptions,
} from 'volterra-qtt';
import { parseSize } from '../formula/size.js';
import { usageError } from './errors.js';
import {
  addOptions,
  choiceOption,
  deviceOption,
  outputOptions,
  readConstant,
  readPositive,
  valueOption,
} from './flags.js';
import { checkOutputs, runJob, type OutputFlags } from './job.js';
import { slopeWarning } from './table/first-slope.js';
import { tableOptions } from './table/flags.js';
import { readRecord, sinceOrigin, type RecordFlags } from './table/record.js';
import { reportOf, type ReportFlags } from './table/report.js';

interface Flags
  extends
    OutputFlags,
    RecordFlags,
    ReportFlags,
    Pick<DerivativeOptions, 'alpha' | 'device' | 'interpolation' | 'slope'> {
  riemannLiouville?: boolean;
}

const INTEGRAL = { title: 'Fractional integral', apply: fractionalIntegral };
const CAPUTO = { title: 'Caputo derivative', apply: caputoDerivative };
const RIEMANN_LIOUVILLE = {
  title: 'Riemann-Liouville derivative',
  apply: riemannLiouvilleDerivative,
};

async function run(operator: typeof CAPUTO, path: string, flags: Flags): Promise<void> {
  const { alpha, device, interpolation, slope } = flags;
  if (slope !== undefined && alpha <= 1) throw usageError('--slope is for --alpha above 1');
  checkOutputs(flags, path);
  const record = await readRecord(path, flags);
  const history = sinceOrigin(record);
  const { t, elapsed, resampled } = reportOf(record, history.t, flags);
  const startsAtRow = record.origin === record.t[0];
  const options = {
    ...(record.step !== undefined && startsAtRow ? { step: record.step } : { times: history.t }),
    ...(operator !== INTEGRAL && { interpolation, slope }),
    at: resampled ? elapsed : undefined,
  };
  const title = `${operator.title} of order ${alpha}`;
  await runJob(flags, async (task) => {
    const values = await operator.apply(history.y, { alpha, device, ...options, ...task });
    const y = values.subarray(-t.length);
    const guessesSlope = operator === CAPUTO && alpha > 1 && slope === undefined && startsAtRow;
    const peak = (): number => y.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
    const warning = guessesSlope ? slopeWarning(history, alpha, peak()) : undefined;
    const x = { label: record.timeName };
    const measured = { x: record.t, y: record.y };
    const finite = y.findIndex(Number.isFinite);
    const result = { x: t.subarray(finite), y: y.subarray(finite), colour: 1 };
    return {
      t,
      y,
      summary: `${title}: ${record.description}${resampled ? `; reported at ${t.length} even times` : ''}`,
      warnings: [...record.warnings, ...(warning ? [warning] : [])],
      figure: () => ({
        columns: 1,
        panels: [
          { title: 'Measurements', x, y: { label: record.valueName }, series: [measured] },
          { title, x, y: { label: 'y' }, series: [result] },
        ],
      }),
    };
  });
}

function addOperator(
  program: Command,
  name: string,
  description: string,
  orders: string,
  more: Option[] = [],
): Command {
  const command = program
    .command(name)
    .description(`${description} of a table of measurements`)
    .argument('<file>', 'the table, or - for standard input')
    .addHelpText(
      'after',
      `
Examples:
  volterra-qtt ${name} data.csv --alpha 0.5
  volterra-qtt ${name} log.txt --alpha 0.5 --time 1 --column strain --origin 0 --plot out.svg
  volterra-qtt ${name} values.txt --alpha 0.5 --step 1/300 --out out.csv`,
    );
  const order = valueOption('--alpha <order>', `the order, ${orders} (required)`, readPositive);
  addOptions(command, {
    Operator: [order.makeOptionMandatory(), ...more, deviceOption()],
    Table: tableOptions(),
    Output: [
      valueOption('--steps <count>', 'report at the ends of this many even steps', parseSize),
      ...outputOptions(),
    ],
  });
  return command;
}

export function addOperatorCommands(program: Command): void {
  addOperator(program, 'integrate', INTEGRAL.title, 'up to 10').action(
    (path: string, flags: Flags) => run(INTEGRAL, path, flags),
  );
  addOperator(program, 'differentiate', 'Caputo or Riemann-Liouville derivative', 'below 2', [
    new Option(
      '--riemann-liouville',
      "Riemann-Liouville's derivative, which takes the values to be 0 before the start, in place of Caputo's",
    ),
    choiceOption(
      '--interpolation <rule>',
      'the curve between rows; left out, parabolas that do not overshoot',
      ['linear', 'parabolic'],
    ),
    valueOption('--slope <value>', "y' at the start, for an order above 1", readConstant),
  ]).action((path: string, flags: Flags) =>
    run(flags.riemannLiouville ? RIEMANN_LIOUVILLE : CAPUTO, path, flags),
  );
}
