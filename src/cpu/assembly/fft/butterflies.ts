// A cell is 32 bytes: the real parts of two neighbouring coefficients, then their imaginary parts.
// Butterflies treat both lanes alike, so the tree ends at remainders modulo x² - w, one a cell.
// Every `mode` and `layout` is a constant at its call, so each inlined copy keeps only its own branch.
import { add, mul, productIm, productRe, quotientIm, quotientRe, sub } from './lanes';
import { IM1, IM2, IM3, RE1, RE2, RE3 } from './twiddles';

export const CELL: u32 = 32;

/** Where coefficients lie: in cells, or in plain arrays of both parts or of one. */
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

function storeAs(layout: Layout, toRe: usize, toIm: usize, re: v128, im: v128, scale: v128): void {
  if (layout == Layout.Cells) {
    storeCell(toRe, re, im);
  } else {
    if (layout != Layout.Imaginary) v128.store(toRe, mul(re, scale));
    if (layout != Layout.Real) v128.store(toIm, mul(im, scale));
  }
}

/** Four remainders y0 to y3 become four times their parent, whose quarters lie `stride` apart. */
function join(
  layout: Layout,
  re: usize,
  im: usize,
  stride: usize,
  w: usize,
  scale: v128,
  y0r: v128,
  y0i: v128,
  y1r: v128,
  y1i: v128,
  y2r: v128,
  y2i: v128,
  y3r: v128,
  y3i: v128,
): void {
  const sr = add(y0r, y1r),
    si = add(y0i, y1i),
    tr = sub(y0r, y1r),
    ti = sub(y0i, y1i);
  const ur = add(y2r, y3r),
    ui = add(y2i, y3i),
    vr = sub(y2r, y3r),
    vi = sub(y2i, y3i);
  inline.always(storeAs(layout, re, im, add(sr, ur), add(si, ui), scale));
  inline.always(
    untwist(
      layout,
      re + 2 * stride,
      im + 2 * stride,
      sub(sr, ur),
      sub(si, ui),
      v128.load64_splat(w, RE2),
      v128.load64_splat(w, IM2),
      scale,
    ),
  );
  inline.always(
    untwist(
      layout,
      re + stride,
      im + stride,
      add(tr, vi),
      sub(ti, vr),
      v128.load64_splat(w, RE1),
      v128.load64_splat(w, IM1),
      scale,
    ),
  );
  inline.always(
    untwist(
      layout,
      re + 3 * stride,
      im + 3 * stride,
      sub(tr, vi),
      add(ti, vr),
      v128.load64_splat(w, RE3),
      v128.load64_splat(w, IM3),
      scale,
    ),
  );
}

function untwist(
  layout: Layout,
  toRe: usize,
  toIm: usize,
  re: v128,
  im: v128,
  wr: v128,
  wi: v128,
  scale: v128,
): void {
  inline.always(
    storeAs(layout, toRe, toIm, quotientRe(re, im, wr, wi), quotientIm(re, im, wr, wi), scale),
  );
}

/** The inverse butterfly, from four cells `stride` apart. */
export function mergeFour(
  layout: Layout,
  from: usize,
  stride: usize,
  w: usize,
  re: usize,
  im: usize,
  scale: v128,
): void {
  const p1 = from + stride,
    p2 = from + 2 * stride,
    p3 = from + 3 * stride;
  inline.always(
    join(
      layout,
      re,
      im,
      layout == Layout.Cells ? stride : stride >> 1,
      w,
      scale,
      v128.load(from),
      v128.load(from, 16),
      v128.load(p1),
      v128.load(p1, 16),
      v128.load(p2),
      v128.load(p2, 16),
      v128.load(p3),
      v128.load(p3, 16),
    ),
  );
}

function loadRe(layout: Layout, re: usize, scale: v128): v128 {
  return layout == Layout.Cells ? v128.load(re) : mul(v128.load(re), scale);
}

function loadIm(layout: Layout, re: usize, im: usize, scale: v128): v128 {
  if (layout == Layout.Real) return f64x2(0, 0);
  return layout == Layout.Cells ? v128.load(re, 16) : mul(v128.load(im), scale);
}

function twistRe(layout: Layout, re: v128, im: v128, wr: v128, wi: v128): v128 {
  return layout == Layout.Real ? mul(re, wr) : productRe(re, im, wr, wi);
}

function twistIm(layout: Layout, re: v128, im: v128, wr: v128, wi: v128): v128 {
  return layout == Layout.Real ? mul(re, wi) : productIm(re, im, wr, wi);
}

/**
 * The forward butterfly: remainders at r, -r, ir and -ir, into four cells `stride` apart.
 * With `multiply` they stay in registers, are multiplied by the cells at `kernel`, and go back.
 */
export function splitFour(
  layout: Layout,
  re: usize,
  im: usize,
  scale: v128,
  w: usize,
  to: usize,
  stride: usize,
  multiply: bool,
  kernel: usize,
): void {
  const step = layout == Layout.Cells ? stride : stride >> 1;
  let xr = loadRe(layout, re + step, scale),
    xi = loadIm(layout, re + step, im + step, scale);
  let wr = v128.load64_splat(w, RE1),
    wi = v128.load64_splat(w, IM1);
  const br = twistRe(layout, xr, xi, wr, wi),
    bi = twistIm(layout, xr, xi, wr, wi);
  xr = loadRe(layout, re + 3 * step, scale);
  xi = loadIm(layout, re + 3 * step, im + 3 * step, scale);
  wr = v128.load64_splat(w, RE3);
  wi = v128.load64_splat(w, IM3);
  const dr = twistRe(layout, xr, xi, wr, wi),
    di = twistIm(layout, xr, xi, wr, wi);
  xr = loadRe(layout, re + 2 * step, scale);
  xi = loadIm(layout, re + 2 * step, im + 2 * step, scale);
  wr = v128.load64_splat(w, RE2);
  wi = v128.load64_splat(w, IM2);
  const cr = twistRe(layout, xr, xi, wr, wi),
    ci = twistIm(layout, xr, xi, wr, wi);
  const ar = loadRe(layout, re, scale),
    ai = loadIm(layout, re, im, scale);
  const sr = add(ar, cr),
    si = add(ai, ci),
    ur = sub(ar, cr),
    ui = sub(ai, ci);
  const tr = add(br, dr),
    ti = add(bi, di),
    vr = sub(br, dr),
    vi = sub(bi, di);
  if (multiply) {
    const r = mul(v128.load64_splat(w, RE1), scale),
      s = mul(v128.load64_splat(w, IM1), scale);
    inline.always(
      multiplyTwo(to, kernel, add(sr, tr), add(si, ti), sub(sr, tr), sub(si, ti), r, s),
    );
    inline.always(
      multiplyTwo(
        to + 2 * CELL,
        kernel + 2 * CELL,
        sub(ur, vi),
        add(ui, vr),
        add(ur, vi),
        sub(ui, vr),
        f64x2.neg(s),
        r,
      ),
    );
  } else {
    storeCell(to, add(sr, tr), add(si, ti));
    storeCell(to + stride, sub(sr, tr), sub(si, ti));
    storeCell(to + 2 * stride, sub(ur, vi), add(ui, vr));
    storeCell(to + 3 * stride, add(ur, vi), sub(ui, vr));
  }
}

/** Multiplies cells a and b by two cells of the kernel, modulo x² - w with one lane of w each. */
function multiplyTwo(
  to: usize,
  kernel: usize,
  ar: v128,
  ai: v128,
  br: v128,
  bi: v128,
  wr: v128,
  wi: v128,
): void {
  // The kernel's odd coefficient shifts a cell by one, and what passes x² comes back times w.
  let kr = v128.load64_splat(kernel, 8),
    ki = v128.load64_splat(kernel, 24);
  const pr = productRe(ar, ai, kr, ki),
    pi = productIm(ar, ai, kr, ki);
  kr = v128.load64_splat(kernel, 40);
  ki = v128.load64_splat(kernel, 56);
  const qr = productRe(br, bi, kr, ki),
    qi = productIm(br, bi, kr, ki);
  const overRe = v128.shuffle<f64>(pr, qr, 1, 3),
    overIm = v128.shuffle<f64>(pi, qi, 1, 3);
  const backRe = productRe(overRe, overIm, wr, wi),
    backIm = productIm(overRe, overIm, wr, wi);
  kr = v128.load64_splat(kernel, 0);
  ki = v128.load64_splat(kernel, 16);
  storeCell(
    to,
    add(productRe(ar, ai, kr, ki), v128.shuffle<f64>(backRe, pr, 0, 2)),
    add(productIm(ar, ai, kr, ki), v128.shuffle<f64>(backIm, pi, 0, 2)),
  );
  kr = v128.load64_splat(kernel, 32);
  ki = v128.load64_splat(kernel, 48);
  storeCell(
    to + CELL,
    add(productRe(br, bi, kr, ki), v128.shuffle<f64>(backRe, qr, 1, 2)),
    add(productIm(br, bi, kr, ki), v128.shuffle<f64>(backIm, qi, 1, 2)),
  );
}

export function splitTwo(low: usize, high: usize, wr: v128, wi: v128): void {
  const xr = v128.load(high),
    xi = v128.load(high, 16);
  const br = productRe(xr, xi, wr, wi),
    bi = productIm(xr, xi, wr, wi);
  const ar = v128.load(low),
    ai = v128.load(low, 16);
  storeCell(low, add(ar, br), add(ai, bi));
  storeCell(high, sub(ar, br), sub(ai, bi));
}

export function mergeTwo(low: usize, high: usize, wr: v128, wi: v128): void {
  const ar = v128.load(low),
    ai = v128.load(low, 16),
    br = v128.load(high),
    bi = v128.load(high, 16);
  storeCell(low, add(ar, br), add(ai, bi));
  inline.always(untwist(Layout.Cells, high, 0, sub(ar, br), sub(ai, bi), wr, wi, wr));
}
