import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import type { Command } from 'commander';
import { NODE_RUNNER, type Runner } from '../../bench/node/runner.js';
import { reportSvg, reportText, targetsText } from '../../bench/report.js';
import { benchOptions, type BenchFlags } from './bench-flags.js';
import { fileError } from './errors.js';
import { checkWritable, replaceFile } from './files.js';
import { addOptions } from './flags.js';
import { printLine, ProgressBar } from './progress.js';

const EXAMPLES = `
Examples:
  volterra-qtt bench
  volterra-qtt bench --work inversion --alpha 0.5 --mass -1 --sizes "2^16..2^22" --budget 30
  volterra-qtt bench --engines cpu-full,cpu-qtt --methods divide-conquer,modified-bini`;

async function run(runner: Runner, flags: BenchFlags): Promise<void> {
  const { peers = false, targets, only, outDir, quiet, ...settings } = flags;
  const wantsTargets = targets || only !== undefined;
  const stem = join(outDir, `${wantsTargets ? 'targets' : 'bench'}-${runner.name}`);
  try {
    mkdirSync(outDir, { recursive: true });
  } catch (cause) {
    throw fileError('create', outDir, cause);
  }
  checkWritable(`${stem}.json`);
  const save = async (extension: string, text: string): Promise<void> => {
    await replaceFile(`${stem}.${extension}`, [text], new AbortController().signal);
    if (!quiet) printLine(`wrote ${stem}.${extension}`);
  };
  const json = (report: object): string => `${JSON.stringify(report, null, 2)}\n`;

  let failed: boolean;
  if (wantsTargets) {
    const report = await runner.targets(only ?? '', ({ name, verdict, detail }) => {
      if (!quiet) printLine(`${name}: ${verdict}; ${detail}`);
    });
    process.stdout.write(targetsText(report));
    await save('json', json(report));
    failed = report.rows.some(({ verdict }) => verdict === 'FAILED');
  } else {
    const bar = new ProgressBar(!quiet);
    const report = await runner
      .curves(settings, peers, (done) => bar.update('measuring', done))
      .finally(() => bar.clear());
    process.stdout.write(reportText(report));
    await save('json', json(report));
    await save('svg', reportSvg(report));
    failed = report.charts.some(({ curves }) => curves.some(({ wrong }) => wrong));
  }
  if (failed) throw new Error('a result failed its check; the table says which');
}

export function configureBench(command: Command, runner: Runner): Command {
  addOptions(command, benchOptions());
  return command
    .description('Time the engines against n on this machine, and find where QTT overtakes')
    .action((flags: BenchFlags) => run(runner, flags));
}

export function addBenchCommand(program: Command): void {
  configureBench(program.command('bench'), NODE_RUNNER).addHelpText('after', EXAMPLES);
}
