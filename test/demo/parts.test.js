import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parseFormula, solve, VolterraError } from 'volterra-qtt';
import { lower, omit, raise, set } from '../../src/base/cures.js';
import { inPageWords } from '../../demo/problem/faults.js';
import { Statement } from '../../demo/problem/read.js';
import { hashOf, INITIAL, stateOf } from '../../demo/state.js';
import { exactSolution } from '../../demo/worker/exact.js';
import { sampleWindow } from '../../demo/worker/sample.js';
import { moved, windowOf } from '../../demo/zoom.js';

test('a window stays on the grid, whatever the URL says and however it is moved', () => {
  const edge = fc.oneof(
    fc.double().map(String),
    fc.double({ min: 0, max: 1 }).map(String),
    fc.string(),
  );
  const move = fc.constantFrom([7 / 16, 9 / 16], [-3.5, 4.5], [-0.5, 0.5], [0.5, 1.5], [0.99, 1]);
  const view = fc.record({ from: edge, to: edge, time: fc.constantFrom('linear', 'log') });
  fc.assert(
    fc.property(
      view,
      fc.integer({ min: 16, max: 2 ** 50 }),
      fc.array(move),
      (state, steps, moves) => {
        for (const range of [[0, 1], ...moves]) {
          const window = windowOf(state, steps);
          expect(Number.isInteger(window.first) && Number.isInteger(window.last)).toBe(true);
          expect(window.first).toBeGreaterThanOrEqual(state.time === 'log' ? 1 : 0);
          expect(window.last - window.first).toBeGreaterThanOrEqual(8);
          expect(window.last).toBeLessThanOrEqual(steps);
          state = { ...state, ...moved(window, range, steps) };
        }
      },
    ),
  );
});

test.each([
  [16, [0.5, 0.51]],
  [2 ** 20, [0.5, 0.51]],
  [2 ** 50, [7 / 16, 9 / 16]],
])('zooming into %i steps ends at eight, in the middle', (steps, range) => {
  let state = { from: '0', to: '1', time: 'linear' };
  for (let k = 0; k < 30; k++) state = { ...state, ...moved(windowOf(state, steps), range, steps) };
  const { first, last } = windowOf(state, steps);
  expect(last - first).toBe(8);
  expect(Math.abs((first + last) / 2 / steps - 0.5)).toBeLessThan(0.01);
});

test.each([
  ['2', 2, 0.5, 3],
  ['t', (t) => t, 0.7, 1],
  ['-2.5 * t^1.5', (t) => -2.5 * t ** 1.5, 1.4, [1, 2]],
])(
  'the exact solution for the forcing %s agrees with the solver',
  async (text, forcing, alpha, y0) => {
    const problem = { alpha, mass: -2, forcing, y0, tEnd: 2 };
    const y = await solve(problem, { steps: 2 ** 14 });
    expect(exactSolution(problem, text)(1.5)).toBeCloseTo(y.at(1.5), 5);
  },
);

test.each(['t^2+1', 'sin(t)', 't + exp(-1e9*(t - 3)^2)', '1 + exp(-1e9*(t - 3)^2)'])(
  'no exact solution is claimed for %s',
  (text) => {
    const problem = { alpha: 0.5, mass: -1, forcing: parseFormula(text), y0: 0, tEnd: 10 };
    expect(exactSolution(problem, text)).toBeUndefined();
  },
);

test('any text and any name come back from the URL as they were', () => {
  const text = fc.oneof(fc.string({ unit: 'grapheme' }), fc.constantFrom('__proto__', 'view'));
  fc.assert(
    fc.property(text, fc.array(fc.tuple(text, text)), (equations, named) => {
      const state = { ...INITIAL, equations, values: new Map([...INITIAL.values, ...named]) };
      expect(stateOf(new URL(hashOf(state), 'http://localhost').hash)).toEqual(state);
    }),
  );
});

test('a spike between two plotted points is drawn', async () => {
  const forcing = (t) => (t >= 3.001 && t < 3.00101 ? 1e6 : 0);
  const breakpoints = [3.001, 3.00101];
  const y = await solve({ alpha: 1, mass: -1e6, forcing, y0: 0, tEnd: 10, breakpoints });
  const [{ envelope }] = sampleWindow({ unknowns: ['y'], solutions: [y] }, INITIAL).traces;
  expect(Math.max(...envelope[1])).toBeCloseTo(1, 3);
});

test.each([
  [
    'solve',
    [raise('maxRank'), raise('tolerance')],
    'a; try solving to a tolerance, or a shorter end time',
  ],
  ['solve', [raise('steps'), omit('steps')], 'a; use more steps, or solve to a tolerance'],
  ['sweep', [lower('tEnd'), set('steps')], 'a; use a shorter end time'],
  ['solve', [], 'a'],
])('in the view %s, the cures %j name only what the page has', (view, cures, expected) => {
  const error = new VolterraError('SIZE_LIMIT', 'a', { cures });
  expect(inPageWords(error, { ...INITIAL, view })).toBe(expected);
});

test("the visitor's own text stays as it is", () => {
  const message = 'at the end of the equation "tEnd; rhs"';
  expect(inPageWords({ message }, INITIAL)).toBe(message);
});

test('the fields are what the text leaves open', () => {
  const typed = (equations) => new Statement({ ...INITIAL, equations, values: new Map() });
  const statement = typed('D^{a} h = 1i*h + int(k(t − s)*x(s), s), d²x/dt² = -x, x(0) = c');
  const fields = [...statement.parameters, ...statement.initialValues()];
  expect(fields.map(({ name, text }) => `${name}=${text}`).join(' ')).toBe(
    "a=0.5 k=exp(-t) c=1 h(0)=1 x'(0)=0",
  );
  expect(statement.values().y0).toEqual({ h: [1], "x'": [0] });
  expect(statement.solutionNames()).toEqual(['h.re', 'h.im', 'x']);
  expect(() => typed('Dy = -y').values()).toThrow(/write y' if Dy is the derivative/);
});
