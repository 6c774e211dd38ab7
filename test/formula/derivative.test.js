import { expect, test } from 'vitest';
import { derivative } from '../../src/formula/derivative.js';
import { operation, TIME } from '../../src/formula/expression.js';
import { readFormula } from '../../src/formula/formula.js';
import { FUNCTIONS } from '../../src/formula/functions.js';
import { functionOfTime } from '../../src/formula/program.js';

const read = (text) => readFormula({ text, title: 'the formula' });
const slopeAt = (text, t) => functionOfTime(derivative(read(text), TIME))(t);

const calls = [...FUNCTIONS].map(([name, { length }]) => {
  if (name === 'mittagLeffler') return 'mittagLeffler(-t, 0.5 + t/4, 1 + t)';
  if (name === 'acosh') return 'acosh(1 + t)';
  return length === 1 ? `${name}(t^2 + 0.2)` : `${name}(1.3*t, 0.5 - t^2)`;
});

test.each([...calls, '-t/(1 + t)', 't^t', '2^t', '(-t)^3', 't < 0.35 ? t^2 : sin(t)'])(
  'the derivative of %s agrees with a difference quotient',
  (text) => {
    const f = functionOfTime(read(text));
    for (const t of [0.21, 0.41]) {
      expect(slopeAt(text, t)).toBeCloseTo((f(t + 1e-6) - f(t - 1e-6)) / 2e-6, 6);
    }
  },
);

test('powers have their slope at a base of 0', () => {
  expect(['t^2', 't^1.5', '0^(t + 2)'].map((text) => slopeAt(text, 0))).toEqual([0, 0, 0]);
});

test('other variables are constant, unless they are given a slope', () => {
  const y = { name: 'y', order: 0 };
  expect(derivative(operation('gamma', y), TIME)).toBe(0);
  expect(derivative(operation('*', 3, y), y)).toBe(3);
  expect(derivative(operation('-', TIME, y), (variable) => (variable === y ? 5 : 1))).toBe(-4);
});
