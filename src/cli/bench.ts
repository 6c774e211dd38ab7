import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import type { Command } from 'commander';
import { accuracySvg, accuracyText } from '../../bench/accuracy-report.js';
import { NODE_RUNNER, type Runner } from '../../bench/node/runner.js';
import { reportSvg, reportText, targetsText } from '../../bench/report.js';
import { workloadOf } from '../../bench/workloads.js';
import { benchOptions, type BenchFlags } from './bench-flags.js';
import { fileError, usageError } from './errors.js';
import { checkWritable, replaceFile } from './files.js';
import { addOptions } from './flags.js';
import { printLine, ProgressBar } from './progress.js';

const EXAMPLES = `
Examples:
  volterra-qtt bench
  volterra-qtt bench --work inversion --alpha 0.5 --mass -1 --sizes "2^16..2^22" --budget 30
  volterra-qtt bench --work accuracy
  volterra-qtt bench --work sweep
  volterra-qtt bench --work field
  volterra-qtt bench --targets --only inversion
  volterra-qtt bench --engines cpu-full,cpu-qtt --methods divide-conquer,modified-bini`;

/** What one measurement leaves. */
interface Output {
  readonly report: object;
  readonly text: string;
  readonly figure?: { readonly name: string; readonly svg: string };
  readonly failed: boolean;
}

async function withBar<T>(
  { quiet }: BenchFlags,
  work: (onProgress: (done: number) => void) => Promise<T>,
): Promise<T> {
  const bar = new ProgressBar(!quiet);
  return work((done) => bar.update('measuring', done)).finally(() => bar.clear());
}

/** By the first word of their files' names. */
const MEASUREMENTS = {
  async targets(runner: Runner, { only = '', quiet }: BenchFlags): Promise<Output> {
    const report = await runner.targets(only, ({ name, verdict, detail }) => {
      if (!quiet) printLine(`${name}: ${verdict}; ${detail}`);
    });
    const failed = report.rows.some(({ verdict }) => verdict === 'FAILED');
    return { report, text: targetsText(report), failed };
  },

  async bench(runner: Runner, flags: BenchFlags): Promise<Output> {
    const { alpha, mass, sizes, engines, methods, budget, peers = false } = flags;
    const work = flags.work === 'accuracy' ? 'solve' : flags.work;
    const settings = { work, alpha, mass, sizes, engines, methods, budget } as const;
    const report = await withBar(flags, (tell) => runner.curves(settings, peers, tell));
    const failed = report.charts.some(({ curves }) => curves.some(({ wrong }) => wrong));
    const figure = {
      name: workloadOf(work) ? `${work}-crossover` : 'crossover',
      svg: reportSvg(report),
    };
    return { report, text: reportText(report), figure, failed };
  },

  async accuracy(runner: Runner, flags: BenchFlags): Promise<Output> {
    const report = await withBar(flags, (tell) => runner.accuracy(flags.budget, tell));
    const failed = report.problems.some(({ wrong }) => wrong);
    const figure = { name: 'error-against-time', svg: accuracySvg(report) };
    return { report, text: accuracyText(report), figure, failed };
  },
};

const CURVE_FLAGS = ['sizes', 'alpha', 'mass', 'engines', 'methods', 'peers'];

type IsGiven = (name: string) => boolean;

/** A workload has its own problem, and its own default sizes and budget. */
function withWorkloadDefaults(flags: BenchFlags, isGiven: IsGiven): BenchFlags {
  const workload = workloadOf(flags.work);
  if (!workload) return flags;
  const stray = CURVE_FLAGS.find((name) => name !== 'sizes' && isGiven(name));
  if (stray) throw usageError(`--${stray} does not apply to --work ${flags.work}`);
  const { sizes } = isGiven('sizes') ? flags : workload;
  const { budget } = isGiven('budget') ? flags : workload;
  return { ...flags, sizes, budget };
}

function measurementsFor(flags: BenchFlags, isGiven: IsGiven): (keyof typeof MEASUREMENTS)[] {
  if (flags.targets || flags.only !== undefined) return ['targets'];
  const given = CURVE_FLAGS.find(isGiven);
  if (flags.work !== 'accuracy')
    return given || isGiven('work') ? ['bench'] : ['bench', 'accuracy'];
  if (given) throw usageError(`--${given} does not apply to --work accuracy`);
  return ['accuracy'];
}

async function run(runner: Runner, given: BenchFlags, command: Command): Promise<void> {
  const isGiven: IsGiven = (name) => command.getOptionValueSource(name) === 'cli';
  const flags = withWorkloadDefaults(given, isGiven);
  const { outDir, figures, quiet } = flags;
  const names = measurementsFor(flags, isGiven);
  for (const folder of figures === undefined ? [outDir] : [outDir, figures]) {
    try {
      mkdirSync(folder, { recursive: true });
    } catch (cause) {
      throw fileError('create', folder, cause);
    }
    checkWritable(join(folder, `${names[0]}-${runner.name}.json`));
  }
  const save = async (path: string, text: string): Promise<void> => {
    await replaceFile(path, [text], new AbortController().signal);
    if (!quiet) printLine(`wrote ${path}`);
  };

  let anyFailed = false;
  for (const name of names) {
    const { report, text, figure, failed } = await MEASUREMENTS[name](runner, flags);
    const stem = join(outDir, `${workloadOf(flags.work) ? flags.work : name}-${runner.name}`);
    process.stdout.write(name === names[0] ? text : `\n${text}`);
    await save(`${stem}.json`, `${JSON.stringify(report, null, 2)}\n`);
    await save(`${stem}.md`, text);
    if (figure) await save(`${stem}.svg`, figure.svg);
    if (figure && figures !== undefined && !failed)
      await save(join(figures, `${figure.name}.svg`), figure.svg);
    anyFailed ||= failed;
  }
  if (anyFailed) throw new Error('a result failed its check; the table says which');
}

export function configureBench(command: Command, runner: Runner): Command {
  addOptions(command, benchOptions());
  return command
    .description('Time the solvers on this machine, against the number of steps and the error')
    .action((flags: BenchFlags) => run(runner, flags, command));
}

export function addBenchCommand(program: Command): void {
  configureBench(program.command('bench'), NODE_RUNNER).addHelpText('after', EXAMPLES);
}
