// E_(α,β)(z) is the inverse Laplace transform of s^(α-β) / (s^α - z) at time 1. With s = w² the
// integral runs up a line Re w = c, along which it falls like a Gaussian. The midpoint rule is then
// exact to round-off but for the poles, and their share is known in closed form. The nodes do not
// depend on z, so a value costs one division a node.
import {
  complex,
  exp,
  expm1,
  log,
  plus,
  polar,
  product,
  quotient,
  scaled,
} from '../../base/complex.js';
import type { Complex } from '../../base/complex.js';
import { reciprocalGamma } from './coefficients.js';
import type { Tables } from './tables.js';

const SPACING = 0.08;
/** Lines lie at multiples of this, so that many z share one. */
const LINE_GRAIN = SPACING / 2;
/** In grains. Missing the saddle by d costs a factor of about e^(2d²), so a coarse choice will do. */
const [FIRST_LINE, LINE_STRIDE] = [23, 6];

/** A root of s^α = z, together with its mirror image: they add size · cos(phase) to the function. */
export interface Pole {
  /** Its place in the plane of w. */
  readonly root: Complex;
  readonly size: number;
  readonly phase: number;
}

/** The poles with 0 ≤ arg s < π whose residue does not underflow. `radius` is |z|^(1/α). */
export function polesOf(z: number, alpha: number, beta: number, radius: number): Pole[] {
  const poles: Pole[] = [];
  const bounded = Math.min(radius, Number.MAX_VALUE);
  for (let turns = z > 0 ? 0 : 1; turns < alpha; turns += 2) {
    const angle = (Math.PI * turns) / alpha;
    // As a sine, the cosine keeps its digits next to a right angle.
    const growth = bounded * Math.sin((Math.PI * (alpha - 2 * turns)) / (2 * alpha));
    const factor = (turns === 0 ? 1 : 2) / alpha;
    const size = Math.exp(growth + ((1 - beta) * Math.log(bounded) + Math.log(factor)));
    const phase = bounded * Math.sin(angle) + (1 - beta) * angle;
    if (size > 0) poles.push({ root: polar(Math.sqrt(bounded), angle / 2), size, phase });
  }
  return poles;
}

// Next to α = 0 and α = 1 the function can be far smaller than its transform. There the integrand is
// the transform less its limit, whose inverse is known.
const [WHOLE_TRANSFORM, LESS_ORDER_ZERO, LESS_ORDER_ONE] = [0, 1, 2];
const INTEGRANDS = 3;

/** The numbers that `sumOverPoles` or, for LESS_ORDER_ONE, `sumOverPolePairs` reads, node after node. */
function nodesOf(tables: Tables, grains: number, integrand: number): number[] {
  const key = INTEGRANDS * grains + integrand;
  let nodes = tables.nodes.get(key);
  if (nodes) return nodes;
  tables.nodes.set(key, (nodes = []));
  const { alpha, beta } = tables;
  const whole = Math.round(beta);
  const power = integrand === LESS_ORDER_ONE ? whole - 1 : beta;
  const reach = 7 + Math.sqrt(Math.abs(beta) + alpha) / 1.5;
  for (let k = 0.5; k * SPACING < reach; k++) {
    const w = complex(grains * LINE_GRAIN, k * SPACING);
    const s = product(w, w);
    const logS = scaled(log(w), 2);
    const weight = product(w, exp(plus(s, logS, -power)));
    if (integrand === LESS_ORDER_ONE) {
      const above = product(weight, expm1(scaled(logS, alpha - 1 - (beta - whole))));
      const gap = product(s, expm1(scaled(logS, alpha - 1)));
      const below = product(weight, gap);
      nodes.push(s.re, s.im, gap.re, gap.im, above.re, above.im, below.re, below.im);
    } else {
      const change = expm1(scaled(logS, alpha));
      const top = product(
        weight,
        integrand === LESS_ORDER_ZERO ? change : exp(scaled(logS, alpha)),
      );
      nodes.push(change.re, change.im, top.re, top.im);
    }
  }
  return nodes;
}

/** The real part of Σ top / (s^α - z), where a node holds s^α - 1 and top. */
function sumOverPoles(nodes: readonly number[], z: number): number {
  let sum = 0;
  for (let at = 0; at < nodes.length;) {
    const re = nodes[at++] + (1 - z);
    const im = nodes[at++];
    const topRe = nodes[at++];
    const topIm = nodes[at++];
    sum += (topRe * re + topIm * im) / (re * re + im * im);
  }
  return sum;
}

/** The real part of Σ (above - below / (s - z)) / (s^α - z), where a node holds s, s^α - s, above and below. */
function sumOverPolePairs(nodes: readonly number[], z: number): number {
  let sum = 0;
  for (let at = 0; at < nodes.length;) {
    const re = nodes[at++] - z;
    const im = nodes[at++];
    const bottomRe = re + nodes[at++];
    const bottomIm = im + nodes[at++];
    const aboveRe = nodes[at++];
    const aboveIm = nodes[at++];
    const belowRe = nodes[at++];
    const belowIm = nodes[at++];
    const scale = 1 / (re * re + im * im);
    const topRe = aboveRe - (belowRe * re + belowIm * im) * scale;
    const topIm = aboveIm - (belowIm * re - belowRe * im) * scale;
    sum += (topRe * bottomRe + topIm * bottomIm) / (bottomRe * bottomRe + bottomIm * bottomIm);
  }
  return sum;
}

/** The midpoint rule on a line, before the poles correct it. */
function midpointRule(z: number, tables: Tables, grains: number): number {
  const { alpha, beta } = tables;
  const whole = Math.round(beta);
  const scale = (2 * SPACING) / Math.PI;
  if (z < -1 && whole <= 1 && Math.abs(alpha - 1) < 0.1 && Math.abs(beta - whole) < 0.1) {
    const rest = sumOverPolePairs(nodesOf(tables, grains, LESS_ORDER_ONE), z);
    return z ** (1 - whole) * Math.exp(z) + scale * rest;
  }
  if (alpha < 0.2 && Math.abs(1 - z) > 4 * alpha && beta < 0.5) {
    const rest = sumOverPoles(nodesOf(tables, grains, LESS_ORDER_ZERO), z);
    return (reciprocalGamma(alpha, beta, 0) - z * scale * rest) / (1 - z);
  }
  return scale * sumOverPoles(nodesOf(tables, grains, WHOLE_TRANSFORM), z);
}

export function invertTransform(
  z: number,
  tables: Tables,
  radius: number,
  poles: readonly Pole[],
): number {
  // The line crosses near the saddle of the integrand, and keeps its nodes clear of the poles.
  const saddle = Math.max(0, Math.min(tables.beta, Math.max(tables.beta - tables.alpha, radius)));
  const strides = Math.round((Math.sqrt(saddle) / LINE_GRAIN - FIRST_LINE) / LINE_STRIDE);
  let grains = FIRST_LINE + LINE_STRIDE * Math.max(0, strides);
  while (poles.some(({ root }) => Math.abs(root.re / LINE_GRAIN - grains) < 0.5)) grains++;
  const line = grains * LINE_GRAIN;

  let value = midpointRule(z, tables, grains);
  for (const { root, size, phase } of poles) {
    // Further left the rule does not feel a pole, whose huge residue the branch point would cancel.
    if (root.re < line / 4) continue;
    const distance = scaled(complex(root.re - line, root.im), (-2 * Math.PI) / SPACING);
    if (distance.re > 300) continue;
    value += size * quotient(polar(1, phase), plus(exp(distance), complex(1))).re;
  }
  return value;
}
