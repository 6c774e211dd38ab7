// Memory and start-up, each in a process of its own.
import { execFileSync } from 'node:child_process';
import { createRequire } from 'node:module';
import { pathToFileURL } from 'node:url';
import type { SolveOptions } from 'volterra-qtt';
import { checkSolution, problemOf, type Case } from '../checks.js';
import { ratio, type Target } from '../targets.js';
import { threeDigits } from '../text.js';
import { checkedTrial } from '../timing.js';

export const RELAXATION: Case = { alpha: 0.5, mass: -1 };

const node = (...args: string[]): string =>
  execFileSync(process.execPath, args, { encoding: 'utf8' });
const runModule = (code: string): string => node('--input-type=module', '-e', code);

// On Linux, maxRSS starts from the size of the parent process.
const PEAK_BYTES = `1024 * (process.platform === 'linux'
  ? /VmHWM:\\s*(\\d+)/.exec((await import('node:fs')).readFileSync('/proc/self/status', 'utf8'))[1]
  : process.resourceUsage().maxRSS)`;

function solving(options: SolveOptions): string {
  const library = pathToFileURL(createRequire(import.meta.url).resolve('volterra-qtt'));
  return `import { solve } from ${JSON.stringify(library)};
    const y = await solve(${JSON.stringify(problemOf(RELAXATION))}, ${JSON.stringify(options)});`;
}

async function peakBytesOfSolve(options: SolveOptions): Promise<number> {
  const { steps } = options;
  const [bytes, last, head] = JSON.parse(
    runModule(`${solving(options)}
      const head = Array.from({ length: 1000 }, (_, j) => y.get(j));
      console.log(JSON.stringify([${PEAK_BYTES}, y.get(y.steps), head]));`),
  ) as [number, number, number[]];
  await checkSolution(RELAXATION, { steps, get: (j) => (j === steps ? last : head[j]) });
  return bytes;
}

export const PROCESS_TARGETS: Target[] = [
  {
    name: 'cpu-memory-24',
    unit: 'bytes a step',
    limit: 64,
    async measure() {
      const steps = 2 ** 24;
      const idle = Number(runModule(`console.log(String(${PEAK_BYTES}))`));
      const peak = await peakBytesOfSolve({ steps, format: 'full', device: 'cpu' });
      const detail = `peak ${threeDigits(peak / 1e6)} MB, less ${threeDigits(idle / 1e6)} MB idle`;
      return { value: (peak - idle) / steps, detail };
    },
  },
  {
    name: 'qtt-memory-40',
    unit: 'MB',
    limit: 200,
    strict: true,
    measure: async () => ({
      value: (await peakBytesOfSolve({ steps: 2 ** 40 })) / 1e6,
      detail: 'peak of the whole process',
    }),
  },
  {
    name: 'start-up',
    unit: '× node -e 0',
    limit: 3,
    async measure() {
      const options = { steps: 1000 };
      const code = solving(options);
      const ours = await checkedTrial(
        () => runModule(code),
        async () => void (await peakBytesOfSolve(options)),
      );
      const idle = await checkedTrial(
        () => node('-e', '0'),
        () => undefined,
      );
      return ratio(ours, idle, 15);
    },
  },
];
