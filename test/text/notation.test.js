import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { VolterraError } from '../../src/base/errors.js';
import { parseEquations } from '../../src/text/parse-equations.js';
import { solveEquations } from '../../src/text/solve-equations.js';

const { raw } = String;

/** What a solver would see of the text, with its functions sampled. */
function meaningOf(text) {
  const equations = parseEquations(text);
  const parameters = Object.fromEntries(
    equations.parameters.toSorted().map((name, k) => [name, 0.6 + k / 8]),
  );
  const y0 = Object.fromEntries(equations.initialNames(parameters).map((key) => [key, 0.3]));
  const { forcing, rhs, kernel, ...problem } = equations.problem({
    y0,
    tEnd: 2,
    parameters,
  }).problem;
  const at = (f) => (typeof f === 'function' ? f(0.7) : f);
  const rates = rhs && (problem.terms ? [rhs(0.7, 0.3)] : [...rhs(0.7, problem.y0)]);
  const sampled = { forcing: at(forcing), kernel: at(kernel), rates };
  return { names: [equations.unknowns, Object.keys(parameters)], ...problem, ...sampled };
}

describe('the usual ways to write', () => {
  test.each([
    ['dy/dt = -y', "y' = -y"],
    ['m*d y(t) / dt = −k·y²', "m*y' = -k*y^2"],
    ['d^2y/dt^2 + dy/dt + y = 0', "y'' + y' + y = 0"],
    ['d²y/dt² = -y⁻¹', "y'' = -y^-1"],
    ['d2y/dt2 = √t*y', "y'' = sqrt(t)*y"],
    ['d^a y/dt^a = -y', 'D^a y = -y'],
    ['d^0.5y/dt^0.5 = -y', 'D^0.5 y = -y'],
    ['d/dt (2*y) = y', "2*y' = y"],
    ['d(2*y)/dt = y', "2*y' = y"],
    ['∂y/∂t = (t ≤ 1)*y', "y' = (t <= 1)*y"],
    ['D^0.5 y + dy/dt = -y', "D^0.5 y + y' = -y"],
    ["x' = v, v' = -x - dx/dt", "x' = v; v' = -x - x'"],
    ['dS/dt = -b*S*I, dI/dt = b*S*I - g*I', "S' = -b*S*I; I' = b*S*I - g*I"],
    ['D^{0.5} y = -[y + 1]', 'D^0.5 y = -(y + 1)'],
    ['D_t^0.5 y = -y', 'D^0.5 y = -y'],
    ['D^{1/3}_t y = -y', 'D^(1/3) y = -y'],
    [raw`D^\alpha_t y = -y`, 'D^alpha y = -y'],
    ['D^a_0 y = D^a_tot y + 1', 'D^(a_0) y = D^(a_tot) y + 1'],
    [raw`D_t^\alpha(2 y) = -y`, 'D^alpha (2*y) = -y'],
    ["y' = D_0^exp(t)", "y' = (D_0)^exp(t)"],
    ['D_t y = -y', "y' = -y"],
    [raw`{}_0^C D_t^{\alpha} y(t) = -\lambda y(t)`, 'D^alpha y = -lambda*y'],
    [raw`^CD_{0+}^\alpha y = e^{-2t} \sin(\omega_0 t)`, 'D^alpha y = e^(-2*t)*sin(omega_0*t)'],
    [raw`$\frac{dy}{dt} = r y \left(1 - \frac{y}{K}\right)$`, "y' = r*y*(1 - y/K)"],
    [
      raw`\frac{\mathrm{d}^{2} y}{\mathrm{d} t^{2}} = \frac{1}{1 + \frac{y}{2}}`,
      "y'' = 1/(1 + y/2)",
    ],
    [raw`\frac{d^\alpha y}{dt^\alpha} = -\gamma y`, 'D^alpha y = -gamma*y'],
    [raw`\frac{d}{dt} y = \gamma (1 - y) \cdot \Gamma(3)`, "y' = gamma*(1 - y)*2"],
    [raw`\ddot{x} = \mu (1 - x^2) \dot x - x`, "x'' = mu*(1 - x^2)*x' - x"],
    [
      raw`\begin{align} \dot{x}_{1} &= x_2 \\ \dot{x_2} &= -\sqrt{x_1} \end{align}`,
      "x_1' = x_2; x_2' = -sqrt(x_1)",
    ],
    [raw`y(t) = 1 + \int_0^t e^{s - t} y(s) \, ds`, 'y = 1 + int(e^(s - t)*y(s), s)'],
    [raw`y^{\prime\prime} = -y, \quad y(0^+) = 1,\; y'(0) = 0`, "y'' = -y; y(0) = 1; y'(0) = 0"],
    ["y'' = -y\ny(0) = y'(0) = 2", "y'' = -y; y(0) = 2; y'(0) = 2"],
    ['d²y/dt² = -max(y, 1), y(0) = 1, dy/dt(0) = 2', "y'' = -max(y, 1); y(0) = 1; y'(0) = 2"],
  ])('%s', (typed, plain) => expect(meaningOf(typed)).toEqual(meaningOf(plain)));

  test.each([
    ["y' = dx/dt", { dx: 6, dt: 2 }],
    ["y' = dy/dt", { dy: 6, dt: 2 }],
    ["y' = dy/dt + dt", { dy: 2, dt: 2 }],
    ["y' = d/dt*3", { d: 2, dt: 2 }],
    ["y' = u_x + int + lap*i - D_t^2", { u_x: 1, int: 2, lap: 1, i: 1, D_t: 1 }],
    ["y' = int(t) + re(t) + Sin(t)", { int: () => 1, re: () => 1, Sin: () => 1 }],
  ])('%s keeps its plain meaning', async (text, parameters) => {
    const values = { y0: 0, tEnd: 1, parameters };
    expect((await solveEquations(text, values)).y.at(1)).toBeCloseTo(3, 10);
    expect(parseEquations(text).problem(values).solver).toBe('solve');
  });

  test.each([
    ["y' = Sin(t)", /Sin has no value; write sin if/],
    ["y' = arctan(2*t)", /write atan if/],
    ['Dy = -y', /write y' if Dy is the derivative of y/],
    ['Dy = -y; y(0) = 1', /write y' if Dy is the derivative of y/],
    ['ẏ = -y', /write y' if/],
    ['D y = -y', /write y' or D\^0.5 y/],
    ["y' = du/dt", /write u' if du\/dt is a derivative/],
    ["y' = -0,5*y", /character 8 .*write 0.5/],
    ["y' = -|y|", /abs\(y\)/],
    ["y' = sin t", /character 6 .*sin\(t\)/],
    ["y' = y(1 - y)", /character 6 .*y\*\(/],
    [raw`\dot y = 1/2 y`, /character 14 .*operator such as \*/],
    [raw`\frac{dy}{dt} = −\frac{y²}{2} + k`, /character 33 .*k has no value/],
    ['d²y/dt² = y³ +* 2', /character 15 /],
  ])('%s is told its cure', async (text, message) => {
    await expect(solveEquations(text, { tEnd: 1 })).rejects.toThrow(message);
  });

  test('any mixture gives a reading, or an error that points into the text', () => {
    const words = raw`\frac \dot \int_0^t \alpha \, \\ { } ( ) ^ _ d dt / y D t ² √ ' = , ds $ 0 1i`;
    const text = fc.string({ unit: fc.constantFrom(...words.split(' '), ' '), maxLength: 14 });
    fc.assert(
      fc.property(text, (rest) => {
        try {
          parseEquations(`y' = ${rest}`);
        } catch (error) {
          expect(error).toBeInstanceOf(VolterraError);
          expect(Number(/at character (\d+)/.exec(error.message)?.[1] ?? 0)).toBeLessThan(
            rest.length + 6,
          );
        }
      }),
      { numRuns: 20 * fc.readConfigureGlobal().numRuns },
    );
  });
});

describe('conditions among the equations', () => {
  test.each([
    ["y'' = -w^2*y; y(0) = 0; y'(0) = w", { parameters: { w: 2 } }, Math.sin(2)],
    ["y'' = -y, y(0) = 0", { y0: { "y'": 1 } }, Math.sin(1)],
    ["y'(0) = 0, y'' = -y", { y0: 1 }, Math.cos(1)],
    ["y' = x; x' = 0; y(0) = 1 - x(0); x(0) = c/4", { parameters: { c: 1 } }, 1],
    ["y' = u; y(0) = u(0)", { parameters: { u: 'exp(t)' } }, Math.E],
    ["D^a y = -y; y(0) = 1; y'(0) = 0", { parameters: { a: 1 } }, 1 / Math.E],
    ["((1 + t)*y)' = 0; y(0) = 1", {}, 1 / 2],
    ["(m*y)' = 0; y(0) = 1", { parameters: { m: '1 + t' } }, 1 / 2],
    ["((1 + t)*y')' = 0; y(0) = 0; y'(0) = 1", {}, Math.LN2],
  ])('%s', async (text, values, exact) => {
    const { y } = await solveEquations(text, { tEnd: 1, ...values });
    expect(y.at(1)).toBeCloseTo(exact, 9);
  });

  test('their names are parameters, and y0 has the rest', () => {
    const equations = parseEquations("x'' = y; y' = -x; x(0) = c");
    expect(equations.parameters).toEqual(['c']);
    expect(equations.initialNames({ c: 1 })).toEqual(["x'", 'y']);
  });

  test.each([
    ["y'' = y; y(0) = 1; y(1) = 2", {}, /equation 3 .*at t = 0/],
    ["y' = y; y(0) = 1; y(0) = 2", {}, /equation 3 .*given twice/],
    ["y' = y; y(0) = 1", { y0: 1 }, /y\(0\) is among the equations already/],
    ["y' = y; y(0) = 1; y'(0) = 2", {}, /equation 3 .*takes only y\(0\)/],
    ['y = -2*y; y(0) = 1', {}, /y has no derivative/],
    ["y' = y; x(0) = 1", {}, /condition on x, which is not among the unknowns/],
    ["y' = y; y(0) = t", {}, /equation 2 .*formula in numbers/],
    ["y' = y; y(0) = 2*y(0)", {}, /in terms of itself/],
    ["y' = y; y(0) = 1/0", {}, /not a finite number/],
    ["y'' = y; y(0) = 1", {}, /lacks y'\(0\)/],
    ["(step(t - 0.5)*y + y)' = 0; y(0) = 1", {}, /may jump/],
  ])('%s is refused', async (text, values, message) => {
    await expect(solveEquations(text, { tEnd: 1, ...values })).rejects.toThrow(message);
  });
});
