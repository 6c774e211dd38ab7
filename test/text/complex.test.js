import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { mittagLeffler, parseEquations, parseFormula, solveEquations } from '../../src/index.js';

function valueOf(text, t = 0) {
  return [parseFormula(`re(${text})`)(t), parseFormula(`im(${text})`)(t)];
}

function expectClose([re, im], expected, digits = 12) {
  const size = Math.max(1, Math.hypot(...expected));
  expect(Math.hypot(re - expected[0], im - expected[1]) / size).toBeLessThan(10 ** -digits);
}

describe('complex formulas', () => {
  // By Python's cmath, at z = 0.7 - 1.3i.
  test.each([
    ['exp(z)', 0.5386764903879439, -1.940367904689212],
    ['log(-z)', 0.3896624384004988, 2.0647376957144776],
    ['sqrt(-z)', 0.6230900039413809, 1.0431879758757143],
    ['sin(z)', 1.2696978072048746, -1.298994538184445],
    ['cos(z)', 1.5074383508731426, 1.0941280057977618],
    ['tan(z)', 0.1420166553694803, -0.9648016035093661],
    ['sinh(z)', 0.2029202516557784, -1.209428369457654],
    ['cosh(z)', 0.3357562387321653, -0.7309395352315577],
    ['tanh(z)', 1.4716284458736202, -0.3983751953569774],
    ['z^-5', 0.08870994733009406, -0.1115387872738234],
    ['z^0.3', 1.065860245054767, -0.3568340250345329],
    ['2^z', 1.0084190281491865, -1.2736195998854754],
    ['z^z', 0.09896027395503562, -0.30847093834237693],
    ['(1 + z)/(2 - z)', 0.1538461538461538, -1.1538461538461537],
  ])('%s', (text, ...expected) => {
    expectClose(valueOf(text.replaceAll('z', '(0.7 - 1.3i)')), expected);
    expectClose(valueOf(text.replaceAll('z', '(t - 1.3i)'), 0.7), expected);
  });

  test('identities hold across the plane', () => {
    const part = fc.integer({ min: -300, max: 300 }).map((k) => (k + 0.5) / 100);
    const identities = [
      'exp(log(z))',
      'sqrt(z)^2',
      'z^3/z^2',
      'abs(z)^2/conj(z)',
      'z*(sin(z)^2 + cos(z)^2)',
    ];
    fc.assert(
      fc.property(part, part, fc.constantFrom(...identities), (re, im, text) =>
        expectClose(valueOf(text.replaceAll('z', `(t + ${im}*1i)`), re), [re, im]),
      ),
    );
  });

  test('mittagLeffler takes a complex argument and a fourth one', () => {
    // The series, summed in 200 digits.
    expectClose(
      valueOf('mittagLeffler(t*(-1 + 1i), 0.8, 1.5, 0.4)', 3),
      [0.5683799198663199, 0.1648601600754769],
    );
    expect(parseFormula('mittagLeffler(-t, 0.7, 1, 2)')(1)).toBeCloseTo(0.09905005470270839, 12);
    expect(() => parseFormula('mittagLeffler(1, t, 1, 2)')).toThrow(/real constants/);
  });

  test.each([
    ['1 + 2i', /the value is complex/],
    ['t + (1i < 2)', /character 5 .*takes no complex value/],
    ['floor(1i)', /floor takes no complex value/],
  ])('%s is refused', (text, message) => expect(() => parseFormula(text)).toThrow(message));
});

describe('complex equations', () => {
  const relaxed = mittagLeffler({ re: -1, im: 2 }, 0.7);

  test.each([
    ['D^0.7 h = (-1 + 2i)*h; h(0) = 1', {}, [relaxed.re, relaxed.im]],
    ['D^0.7 h = k*h', { y0: 1, parameters: { k: '-1 + 2i' } }, [relaxed.re, relaxed.im]],
    ['D^0.7 h = k*h', { y0: 1, parameters: { k: { re: -1, im: 2 } } }, [relaxed.re, relaxed.im]],
    ["1i*h' = abs(h)^2*h; h(0) = 2", {}, [2 * Math.cos(4), -2 * Math.sin(4)]],
    ["(1 + 1i*t)*h' = -1i*h; h(0) = 1", {}, [0.5, -0.5]],
    ["h' = -h^2", { y0: { h: { re: 0, im: 1 } } }, [0.5, 0.5]],
    ["h'' = -h; h(0) = 1; h'(0) = 1i", {}, [Math.cos(1), Math.sin(1)]],
    ["h' = 1i*u*h; h(0) = 1", { parameters: { u: 0 } }, [1, 0]],
    ["h' = g; g' = 1i; h(0) = 0; g(0) = 0", {}, [0, 0.5]],
  ])('%s', async (text, values, expected) => {
    const solved = await solveEquations(text, { tEnd: 1, ...values });
    expectClose([solved['h.re'].at(1), solved['h.im'].at(1)], expected, 9);
  });

  test('a real unknown beside a complex one stays real, and i stays a name', async () => {
    const text = "h' = 1i*h; x' = i*re(h); h(0) = 1; x(0) = 0";
    const solved = await solveEquations(text, { tEnd: 1, parameters: { i: 2 } });
    expect(Object.keys(solved)).toEqual(['h.re', 'h.im', 'x']);
    expect(parseEquations(text).solutionNames({ i: 2 })).toEqual(Object.keys(solved));
    expect(solved.x.at(1)).toBeCloseTo(2 * Math.sin(1), 9);
  });

  test('a long chain of complex factors takes no exponential time', () => {
    const text = `h' = h${'*(t + 1i)'.repeat(60)}; h(0) = 1`;
    const { rhs } = parseEquations(text).problem({ tEnd: 1 }).problem;
    expectClose([...rhs(0, [1, 0])], [1, 0]);
  });
});
