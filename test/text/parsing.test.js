import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { VolterraError } from '../../src/base/errors.js';
import { parseEquations } from '../../src/text/parse-equations.js';
import { solveEquations } from '../../src/text/solve-equations.js';

const RUNS = fc.readConfigureGlobal().numRuns;

/** With 1 for every initial value. */
function problemOf(text, parameters, tEnd = 10) {
  const equations = parseEquations(text);
  const counts = Object.entries(equations.initialCounts(parameters));
  const y0 = Object.fromEntries(counts.map(([name, count]) => [name, Array(count).fill(1)]));
  return equations.problem({ y0, tEnd, parameters });
}
const termsOf = (...pairs) => pairs.map(([order, coefficient]) => ({ order, coefficient }));

describe('names', () => {
  test.each([
    ['D^a y = -k*y', ['y'], ['a', 'k']],
    [
      "S' = -beta*S*I; I' = beta*S*I - gamma*I^2\nD^0.9 D = I^(2)",
      ['S', 'I', 'D'],
      ['beta', 'gamma'],
    ],
    ["x'' = -z'; y' = x; z' = D*y", ['x', 'y', 'z'], ['D']],
    ['D^α θ₁ = -λ·θ₁ − π*e', ['θ₁'], ['α', 'λ']],
    ["e'(t) = -e(t) + u(t)", ['e'], ['u']],
    ['y + I^0.5 y = c', ['y'], ['c']],
    ['y = I^0.5 (k*y) + I^1 u', ['y'], ['k', 'u']],
  ])('%s', (text, unknowns, parameters) =>
    expect(parseEquations(text)).toMatchObject({ unknowns, parameters }),
  );

  test('the orders fix the number of initial values', () => {
    const equations = parseEquations(["D^a x = y''", "y''' = D^0.5 x"]);
    expect(equations.initialCounts({ a: 1 })).toEqual({ x: 1, y: 3 });
    expect(equations.initialCounts({ a: 1.01 })).toEqual({ x: 2, y: 3 });
    expect(parseEquations('D^(0.1*3/0.3) y = 1').initialCounts()).toEqual({ y: 1 });
  });

  test.each(['constructor', '__proto__', 'toString', 'hasOwnProperty', 'then', 'length', 'sin'])(
    '%s is only a name',
    async (name) => {
      const own = (value) => Object.fromEntries([[name, value]]);
      const options = { steps: 1000 };
      const result = await solveEquations(`${name}' = 2`, { y0: own(1), tEnd: 1 }, options);
      expect(Object.keys(result)).toEqual([name]);
      expect(Object.getPrototypeOf(result)).toBe(Object.prototype);
      expect(result[name].at(1)).toBeCloseTo(3, 12);
      const values = { y0: 1, tEnd: 1, parameters: own(2) };
      const { y } = await solveEquations(`y' = ${name}`, values, options);
      expect(y.at(1)).toBeCloseTo(3, 12);
      expect(() => problemOf(`y' = ${name}`, {})).toThrow(`${name} has no value`);
      expect(() => parseEquations(`${name}' = 1`).problem({ y0: {}, tEnd: 1 })).toThrow(
        `lacks ${name}(0)`,
      );
    },
  );
});

describe('a linear equation goes to the linear solvers', () => {
  test.each([
    ['D^0.8 y = -y + 3', { alpha: 0.8, mass: -1, forcing: 3 }],
    ['1 - 2*D^(1/3) y = (y - 3)/2', { alpha: 1 / 3, mass: -0.25, forcing: 1.25 }],
    ['y′ = gamma(3)*y*4^0.5', { alpha: 1, mass: 4, forcing: 0 }],
    ["0*y'' + D^0.5y + 0*y^1 = 0*sin(1)", { alpha: 0.5, mass: 0, forcing: 0 }],
    ["0.1*y'' + 0.2*y'' - 0.3*y'' + y' = y", { alpha: 1, mass: 1, y0: 1 }],
    ["D^0.5 y' = D^0 y", { alpha: 1.5, mass: 1, y0: [1, 1] }],
    ["y' = -y + 0*y^3 + 0*sin(t)", { alpha: 1, mass: -1, forcing: 0 }],
  ])('%s', (text, problem) => expect(problemOf(text)).toMatchObject({ solver: 'solve', problem }));

  test.each([
    ["y = 1 - y'' - 2*D^1.5 y", termsOf([2, 1], [1.5, 2], [0, 1])],
    ["y' + 2*y + 5*I^1 y = 1", termsOf([1, 1], [0, 2], [-1, 5])],
    ["D^(0.1 + 0.2) y + D^0.3 y + y' = 1", termsOf([1, 1], [0.1 + 0.2, 2])],
    ['y + I^0.5 (3*I^1 y) = 1', termsOf([0, 1], [-1.5, 3])],
  ])('%s', (text, terms) =>
    expect(problemOf(text)).toMatchObject({
      solver: 'solveMultiTerm',
      problem: { terms, forcing: 1 },
    }),
  );

  test('values decide it', () => {
    const equations = parseEquations("y' = -k*y^n");
    const linear = (k, n) => equations.isLinear({ k, n });
    expect([linear(2, 1), linear(2, 2), linear('t', 1), linear('1/3', 1)]).toEqual([
      true,
      false,
      false,
      true,
    ]);
  });

  test('a multiple of a record stays a record', () => {
    const u = { t: [0, 1, 10], y: [0, 4, 4] };
    const { problem } = problemOf('2*D^0.5 y = 3*(u - y) + 2', { u });
    expect([...problem.forcing.y]).toEqual([1, 7, 7]);
    const squared = problemOf('D^0.5 y = u(t)^2', { u }).problem;
    expect([squared.forcing(0.5), squared.breakpoints]).toEqual([4, [1]]);
  });
});

describe('breakpoints', () => {
  const found = (formula, tEnd) => problemOf(`y' = ${formula}`, {}, tEnd).problem.breakpoints ?? [];

  test.each([
    ['8*(t <= 1)', [1]],
    ['step(t - 1/3) - step(0.7 - t)*y', [1 / 3, 0.7]],
    ['t > 2 && 3*t < 6 + 3e-9 ? y^2 : 0', [2, 2 + 1e-9]],
    ['(t >= 0.3) + (3*t >= 0.9) + (t > 0) + (t < 10) + (t < 11)', [0.3]],
    ['abs(t - 3) < 1e-9', [3 - 1e-9, 3, 3 + 1e-9]],
    ['(t - 3)^2 < 1e-10', [3 - 1e-5, 3 + 1e-5]],
    ['(t - 0.001)^2 < 1e-10', [0.00099, 0.00101]],
    ['mod(t, 4) < 1e-6', [1e-6, 4, 4 + 1e-6, 8, 8 + 1e-6]],
    ['sign(sin(t))', [Math.PI, 2 * Math.PI, 3 * Math.PI]],
    ['floor(t/4) + max(t, 9) + round(t/12)', [4, 6, 8, 9]],
    ['log(t) > -40', [Math.exp(-40)]],
    ['(y > 1) + step(y - t)', []],
    ['sin(1e9*t) > 0', []],
  ])('%s', (formula, times) => {
    const relative = found(formula).map((t, j) => t / times[j]);
    expect(relative).toEqual(times.map(() => expect.closeTo(1, 12)));
  });

  test('a jump at a typed time is found to the last bit', () => {
    const time = fc.integer({ min: 1, max: 9999 }).map((k) => k / 1000);
    const form = fc.constantFrom('t < #', 't <= #', '# < t', 'step(t - #)', 'step(# - t)');
    fc.assert(
      fc.property(time, form, (t, text) => void expect(found(text.replace('#', t))).toEqual([t])),
    );
  });

  test('every edge of a train of narrow pulses is found', () => {
    fc.assert(
      fc.property(fc.integer({ min: 1, max: 1200 }), (count) => {
        expect(found('cos(2*pi*(t - 0.4)) > 0.9999', count)).toHaveLength(2 * count);
        expect(found('mod(t, 1) < 0.5', count)).toHaveLength(2 * count - 1);
      }),
      { numRuns: RUNS / 5, examples: [[282], [1000]] },
    );
  });
});

describe('refusals point at their cause', () => {
  test.each([
    ["y' -y", /at the end .*expected =/],
    ["y' = 1 = 2", /character 8 /],
    ["x' = 1; y' = 2y", /character 7 of equation 2 .*write \*/],
    ["y' = -k*y + b", /character 7 .*k and b have no value/],
    ['a + b = c', /one equation and no unknown/],
    ["y' = x'", /character 6 .*x has no value; give x an equation/],
    ["y' = y(t + 1)", /character 6 .*looks ahead/],
    ["y'(0) = 1", /initial value/],
    ["y' = k(1 - y)", /character 6 .*k\*\(/],
    ["y' = t(t)", /not a function/],
    ['D^1/2 y = 1', /D\^\(1\/2\) y/],
    ['D^-0.5 y = 1', /I\^0.5 y/],
    ['D^t y = 1', /character 3 .*cannot vary/],
    ['D^11 y = 1', /from 0 to 10; got 11/],
    ['D^0.5 y^2 = 1', /whichever is meant/],
    ["y' = D^0.5 (y^2)", /character 6 .*acts on a sum of unknowns/],
    ['D^0.5 D^0.5 y = 1', /do not add up/],
    ["I' = I^2 (1 - I)", /I is also a name/],
    ["y'^2 = y", /not linear in y'/],
    ["n = x'; x = sin(t)", /of equation 2 .*fixes no unknown/],
    ["x' + y' = 1; 2*x' + 2*y' = x", /of equation 2 .*fixes no unknown/],
    ["x' = y''; y' = x", /of equation 2 .*fixes no unknown/],
    ["y' - y' = 1", /cancels/],
    ["y' = y/0", /not a finite number/],
    ["y' = mittagLeffler(-t, 0)", /character 6 .*alpha must be/],
    [' ; ', /no equation/],
    [[5], /array of strings/],
  ])('%s', (text, message) => {
    const attempt = () => problemOf(text);
    expect(attempt).toThrow(VolterraError);
    expect(attempt).toThrow(message);
  });

  test.each([
    [{ y0: { x: 1 } }, /y0 lacks x'\(0\) and y\(0\)/],
    [{ y0: { x: [1, 2], y: [1, 2] } }, /too many values for "y"/],
    [{ y0: { x: [1, NaN], y: 1 } }, /x'\(0\) must be a finite number/],
    [{ y0: { z: 1 } }, /"z", which is not among the unknowns/],
    [{ y0: [1, 2, 3] }, /y0 must be an object/],
    [{ parameters: { k: 1, c: 1 } }, /"c", which is in no equation/],
    [{ parameters: { k: 1, x: 1 } }, /"x", which is an unknown/],
    [{ parameters: { k: 'y' } }, /character 1 of the value of "k"/],
    [{ parameters: { k: { t: [0, 0.5], y: [1, 1] } } }, /"k" ends at t = 0.5/],
    [{ tend: 1 }, /unknown key 'tend'/],
  ])('%j', (changes, message) => {
    const values = { y0: { x: [1, 2], y: 3 }, tEnd: 1, parameters: { k: 1 }, ...changes };
    expect(() => parseEquations("x'' = y; y' = k").problem(values)).toThrow(message);
  });

  test('the limits hold', () => {
    const system = (count) => Array.from({ length: count }, (_, k) => `u${k}' = u${k >> 1}`);
    expect(problemOf(system(1000)).problem.y0).toHaveLength(1000);
    expect(() => parseEquations(system(1001))).toThrow(/at most 1000 equations/);
    expect(problemOf(`y'=${'y+'.repeat(998)}y`).problem.mass).toBe(999);
    expect(() => parseEquations("y' = 1".padEnd(2001))).toThrow(/at most 2000/);
    for (const nest of ['I^0.5 (y*_)', 'D^(_)', 'D^(_) y', "(_)'", 'I^1 _']) {
      const nested = (depth) => (depth ? nest.replace('_', nested(depth - 1)) : 'y');
      expect(() => parseEquations(`y' = ${nested(20)}`)).not.toThrow();
      expect(() => parseEquations(`y' = ${nested(65)}`)).toThrow(/more than 64 deep/);
    }
  });
});

describe('any text gives a problem or a one-line VolterraError', () => {
  const holds = (text) => {
    try {
      const parameters = parseEquations(text).parameters.map((name) => [name, 0.5]);
      const { problem } = problemOf(text, Object.fromEntries(parameters));
      if (typeof problem.forcing === 'function') problem.forcing(0.5);
      if (problem.rhs) problem.rhs(0.5, problem.y0);
      return true;
    } catch (error) {
      if (!(error instanceof VolterraError)) throw error;
      expect(error.message).toMatch(/^\P{Cc}+$/u);
      return false;
    }
  };

  test('noise', () => {
    const pieces = [
      ..."ytxDI10.e+-*/^()?:,<=!&' \n;_{",
      'D^',
      'I^',
      "y'=",
      'sin(',
      '__proto__',
      'é',
    ];
    const text = fc.oneof(
      fc.string({ unit: 'binary' }),
      fc.string({ unit: fc.constantFrom(...pieces) }),
      fc.string({ unit: fc.constantFrom(...pieces), maxLength: 6 }).map((rest) => `y'=${rest}`),
    );
    fc.assert(
      fc.property(text, (one) => void holds(one)),
      { numRuns: 100 * RUNS },
    );
  });

  test('well-formed systems', () => {
    const leaves = "t x y x' y' y'' 0 1 2 0.5 1e300 a constructor".split(' ');
    const forms = [
      ...['_ + _', '_ - _', '_*_', '_/_', '(_)^_', '-_', '((_) < (_))', '(_ ? _ : _)', "(_)'"],
      ...['D^0.5 (_)', 'I^a (_)', 'D^(_) x', 'floor(_)', 'sin(_)', 'mod(_, _)', 'abs(_)'],
      'mittagLeffler(_, 0.5)',
    ];
    const { side } = fc.letrec((tie) => ({
      side: fc.oneof(
        { maxDepth: 3 },
        fc.constantFrom(...leaves),
        fc
          .tuple(fc.constantFrom(...forms), tie('side'), tie('side'), tie('side'))
          .map(([form, ...parts]) => form.replace(/_/g, () => parts.pop())),
      ),
    }));
    let accepted = 0;
    const system = fc.tuple(side, side, side).map(([a, b, c]) => `x' + ${a} = ${b}; y'' = ${c}`);
    const single = fc.tuple(side, side).map(([a, b]) => `y'' + ${a} = ${b}`.replace(/x/g, 'y'));
    fc.assert(
      fc.property(fc.oneof(system, single), (text) => void (accepted += holds(text))),
      { numRuns: 12 * RUNS },
    );
    expect(accepted).toBeGreaterThan(RUNS);
  });
});
