// A cell is 32 bytes: the real parts of two neighbouring coefficients, then their imaginary parts.
// Butterflies treat both lanes alike, so the tree ends at remainders modulo x² - w, one a cell.
// Every `layout` is a constant at its call, so each inlined copy keeps only its own branch.
import { add, mul, productIm, productRe, quotientIm, quotientRe, sub } from '../lanes';
import { IM1, IM2, IM3, RE1, RE2, RE3 } from './twiddles';

export const CELL: u32 = 32;

/** Where coefficients lie: in cells, or in plain arrays of both parts or of one, with a scale. */
export const enum Layout {
  Cells,
  Both,
  Real,
  Imaginary,
}

function storeCell(to: usize, re: v128, im: v128): void {
  v128.store(to, re);
  v128.store(to, im, 16);
}

function loadRe(layout: Layout, re: usize, scale: v128): v128 {
  return layout === Layout.Cells ? v128.load(re) : mul(v128.load(re), scale);
}

function loadIm(layout: Layout, re: usize, im: usize, scale: v128): v128 {
  if (layout === Layout.Real) return f64x2(0, 0);
  return layout === Layout.Cells ? v128.load(re, 16) : mul(v128.load(im), scale);
}

function twistRe(layout: Layout, re: v128, im: v128, wr: v128, wi: v128): v128 {
  return layout === Layout.Real ? mul(re, wr) : productRe(re, im, wr, wi);
}

function twistIm(layout: Layout, re: v128, im: v128, wr: v128, wi: v128): v128 {
  return layout === Layout.Real ? mul(re, wi) : productIm(re, im, wr, wi);
}

/** The forward butterfly: the remainders at r, -r, ir and -ir, into four cells `stride` apart. */
export function splitFour(
  layout: Layout,
  to: usize,
  stride: usize,
  w: usize,
  re: usize,
  im: usize,
  scale: v128,
): void {
  const step = layout === Layout.Cells ? stride : stride >> 1;
  let xr = loadRe(layout, re + step, scale);
  let xi = loadIm(layout, re + step, im + step, scale);
  let wr = v128.load64_splat(w, RE1);
  let wi = v128.load64_splat(w, IM1);
  const br = twistRe(layout, xr, xi, wr, wi);
  const bi = twistIm(layout, xr, xi, wr, wi);
  xr = loadRe(layout, re + 3 * step, scale);
  xi = loadIm(layout, re + 3 * step, im + 3 * step, scale);
  wr = v128.load64_splat(w, RE3);
  wi = v128.load64_splat(w, IM3);
  const dr = twistRe(layout, xr, xi, wr, wi);
  const di = twistIm(layout, xr, xi, wr, wi);
  const tr = add(br, dr);
  const ti = add(bi, di);
  // Overwritten below. Without a store here, V8 makes all 14 loads first and spills five registers.
  if (layout !== Layout.Real) storeCell(to + stride, tr, ti);
  xr = loadRe(layout, re + 2 * step, scale);
  xi = loadIm(layout, re + 2 * step, im + 2 * step, scale);
  wr = v128.load64_splat(w, RE2);
  wi = v128.load64_splat(w, IM2);
  const cr = twistRe(layout, xr, xi, wr, wi);
  const ci = twistIm(layout, xr, xi, wr, wi);
  const ar = loadRe(layout, re, scale);
  const ai = loadIm(layout, re, im, scale);
  const sr = add(ar, cr);
  const si = add(ai, ci);
  storeCell(to, add(sr, tr), add(si, ti));
  storeCell(to + stride, sub(sr, tr), sub(si, ti));
  const ur = sub(ar, cr);
  const ui = sub(ai, ci);
  const vr = sub(br, dr);
  const vi = sub(bi, di);
  storeCell(to + 2 * stride, sub(ur, vi), add(ui, vr));
  storeCell(to + 3 * stride, add(ur, vi), sub(ui, vr));
}

function storeAs(layout: Layout, re: usize, im: usize, xr: v128, xi: v128, scale: v128): void {
  if (layout === Layout.Cells) return storeCell(re, xr, xi);
  if (layout !== Layout.Imaginary) v128.store(re, mul(xr, scale));
  if (layout !== Layout.Real) v128.store(im, mul(xi, scale));
}

/** The inverse butterfly, times four. It leaves out the arithmetic of a part that is not stored. */
export function mergeFour(
  layout: Layout,
  from: usize,
  stride: usize,
  w: usize,
  re: usize,
  im: usize,
  scale: v128,
): void {
  const step = layout === Layout.Cells ? stride : stride >> 1;
  const y0r = v128.load(from);
  const y0i = v128.load(from, 16);
  const y1r = v128.load(from + stride);
  const y1i = v128.load(from + stride, 16);
  const y2r = v128.load(from + 2 * stride);
  const y2i = v128.load(from + 2 * stride, 16);
  const y3r = v128.load(from + 3 * stride);
  const y3i = v128.load(from + 3 * stride, 16);
  const sr = add(y0r, y1r);
  const si = add(y0i, y1i);
  const ur = add(y2r, y3r);
  const ui = add(y2i, y3i);
  inline.always(storeAs(layout, re, im, add(sr, ur), add(si, ui), scale));
  let xr = sub(sr, ur);
  let xi = sub(si, ui);
  let wr = v128.load64_splat(w, RE2);
  let wi = v128.load64_splat(w, IM2);
  inline.always(
    storeAs(
      layout,
      re + 2 * step,
      im + 2 * step,
      quotientRe(xr, xi, wr, wi),
      quotientIm(xr, xi, wr, wi),
      scale,
    ),
  );
  const tr = sub(y0r, y1r);
  const ti = sub(y0i, y1i);
  const vr = sub(y2r, y3r);
  const vi = sub(y2i, y3i);
  xr = add(tr, vi);
  xi = sub(ti, vr);
  wr = v128.load64_splat(w, RE1);
  wi = v128.load64_splat(w, IM1);
  inline.always(
    storeAs(
      layout,
      re + step,
      im + step,
      quotientRe(xr, xi, wr, wi),
      quotientIm(xr, xi, wr, wi),
      scale,
    ),
  );
  xr = sub(tr, vi);
  xi = add(ti, vr);
  wr = v128.load64_splat(w, RE3);
  wi = v128.load64_splat(w, IM3);
  inline.always(
    storeAs(
      layout,
      re + 3 * step,
      im + 3 * step,
      quotientRe(xr, xi, wr, wi),
      quotientIm(xr, xi, wr, wi),
      scale,
    ),
  );
}

export function splitTwo(low: usize, high: usize, wr: v128, wi: v128): void {
  const xr = v128.load(high);
  const xi = v128.load(high, 16);
  const br = productRe(xr, xi, wr, wi);
  const bi = productIm(xr, xi, wr, wi);
  const ar = v128.load(low);
  const ai = v128.load(low, 16);
  storeCell(low, add(ar, br), add(ai, bi));
  storeCell(high, sub(ar, br), sub(ai, bi));
}

export function mergeTwo(low: usize, high: usize, wr: v128, wi: v128): void {
  const ar = v128.load(low);
  const ai = v128.load(low, 16);
  const br = v128.load(high);
  const bi = v128.load(high, 16);
  storeCell(low, add(ar, br), add(ai, bi));
  const xr = sub(ar, br);
  const xi = sub(ai, bi);
  storeCell(high, quotientRe(xr, xi, wr, wi), quotientIm(xr, xi, wr, wi));
}

/** Multiplies two cells by two cells of the kernel, modulo x² - w with one lane of w each. */
export function multiplyTwo(cells: usize, kernel: usize, wr: v128, wi: v128): void {
  const ar = v128.load(cells);
  const ai = v128.load(cells, 16);
  const br = v128.load(cells, 32);
  const bi = v128.load(cells, 48);
  // The kernel's odd coefficient shifts a cell by one, and what passes x² comes back times w.
  let kr = v128.load64_splat(kernel, 8);
  let ki = v128.load64_splat(kernel, 24);
  const pr = productRe(ar, ai, kr, ki);
  const pi = productIm(ar, ai, kr, ki);
  kr = v128.load64_splat(kernel, 40);
  ki = v128.load64_splat(kernel, 56);
  const qr = productRe(br, bi, kr, ki);
  const qi = productIm(br, bi, kr, ki);
  const overRe = v128.shuffle<f64>(pr, qr, 1, 3);
  const overIm = v128.shuffle<f64>(pi, qi, 1, 3);
  const backRe = productRe(overRe, overIm, wr, wi);
  const backIm = productIm(overRe, overIm, wr, wi);
  kr = v128.load64_splat(kernel, 0);
  ki = v128.load64_splat(kernel, 16);
  v128.store(cells, add(productRe(ar, ai, kr, ki), v128.shuffle<f64>(backRe, pr, 0, 2)));
  v128.store(cells, add(productIm(ar, ai, kr, ki), v128.shuffle<f64>(backIm, pi, 0, 2)), 16);
  kr = v128.load64_splat(kernel, 32);
  ki = v128.load64_splat(kernel, 48);
  v128.store(cells, add(productRe(br, bi, kr, ki), v128.shuffle<f64>(backRe, qr, 1, 2)), 32);
  v128.store(cells, add(productIm(br, bi, kr, ki), v128.shuffle<f64>(backIm, qi, 1, 2)), 48);
}
