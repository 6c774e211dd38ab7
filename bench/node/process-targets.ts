// Memory and start-up, each in a process of its own.
import { mittagLeffler, type SolveOptions } from 'volterra-qtt';
import { checkSolution, expectClose, problemOf, type Case } from '../checks.js';
import { ratio, type Target } from '../targets.js';
import { threeDigits } from '../text.js';
import { checkedTrial, median } from '../timing.js';
import { importLine, PEAK_BYTES, runModule, runNode } from './child.js';

export const RELAXATION: Case = { alpha: 0.5, mass: -1 };

type GridOptions = SolveOptions & { steps: number };

function solving(options: GridOptions): string {
  return `${importLine('solve')}
    const y = await solve(${JSON.stringify(problemOf(RELAXATION))}, ${JSON.stringify(options)});`;
}

async function peakBytesOfSolve(options: GridOptions): Promise<number> {
  const { steps } = options;
  const [bytes, last, head] = JSON.parse(
    runModule(`${solving(options)}
      const head = Array.from({ length: 1000 }, (_, j) => y.get(j));
      console.log(JSON.stringify([${PEAK_BYTES}, y.get(y.steps), head]));`),
  ) as [number, number, number[]];
  await checkSolution(RELAXATION, { steps, get: (j) => (j === steps ? last : head[j]) });
  return bytes;
}

function memoryTarget(name: string, method: SolveOptions['method']): Target {
  return {
    name,
    unit: 'bytes a step',
    limit: 64,
    async measure() {
      const steps = 2 ** 24;
      const idle = Number(runModule(`console.log(String(${PEAK_BYTES}))`));
      const peak = await peakBytesOfSolve({ steps, format: 'full', device: 'cpu', method });
      const detail = `peak ${threeDigits(peak / 1e6)} MB, less ${threeDigits(idle / 1e6)} MB idle`;
      return { value: (peak - idle) / steps, detail };
    },
  };
}

const [ALPHA, POWER, CALLS] = [0.6, 0.6, 20];

/** Most programs solve once. `setUp` defines `forcing`, which is t^0.6, and `options`. */
function firstCallTarget(name: string, setUp: string): Target {
  const code = `${importLine('solve')}
    ${setUp}
    const calls = [];
    while (calls.length < ${CALLS}) {
      const start = performance.now();
      const y = await solve({ alpha: ${ALPHA}, mass: -1, forcing, y0: 0, tEnd: 1 }, options);
      calls.push([performance.now() - start, y.at(1)]);
    }
    console.log(JSON.stringify(calls));`;
  return {
    name,
    unit: 'ms',
    async measure() {
      const exact = mittagLeffler(-1, ALPHA, ALPHA + POWER + 1) / mittagLeffler(0, 1, POWER + 1);
      const runs = [1, 2, 3].map(() => JSON.parse(runModule(code)) as [number, number][]);
      for (const [, value] of runs.flat()) expectClose('y(1)', value, exact, 1e-8);
      const msOf = (from: number, to: number): number =>
        median(runs.flatMap((calls) => calls.slice(from, to).map(([ms]) => ms)));
      const [second, warm] = [msOf(1, 2), msOf(CALLS / 2, CALLS)].map(threeDigits);
      return { value: msOf(0, 1), detail: `the second call ${second} ms; warm ${warm} ms` };
    },
  };
}

export const PROCESS_TARGETS: Target[] = [
  firstCallTarget(
    'first-call-samples-20',
    `const options = { steps: 2 ** 20, device: 'cpu' };
    const forcing = new Float64Array(2 ** 20 + 1).map((_, j) => (j / 2 ** 20) ** ${POWER});`,
  ),
  firstCallTarget(
    'first-call-qtt-40',
    `const [options, forcing] = [{ steps: 2 ** 40, format: 'qtt' }, (t) => t ** ${POWER}];`,
  ),
  memoryTarget('cpu-memory-24', 'auto'),
  memoryTarget('cpu-memory-24-divide-conquer', 'divide-conquer'),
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
        () => runNode('-e', '0'),
        () => undefined,
      );
      return ratio(ours, idle, 15);
    },
  },
];
