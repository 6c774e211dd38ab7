// Loops of butterflies. Sizes count cells; a kernel at address 0 means "forward only".
import { CELL, Layout, mergeFour, mergeTwo, multiplyTwo, splitFour, splitTwo } from './butterflies';
import { IM1, IM2, MAX_RUN, RE1, RE2, twiddles } from './twiddles';

/** A node of this size stays in the first-level cache with its part of the kernel. */
const CACHED_CELLS: u32 = 4 * MAX_RUN;

/** Butterflies from p to `end`: along one node, or across neighbours, whose twiddles lie 8 bytes apart. */
function splitRun(p: usize, end: usize, step: usize, stride: usize, w: usize, wStep: usize): void {
  do {
    inline.always(splitFour(Layout.Cells, p, stride, w, p, 0, f64x2(0, 0)));
    w += wStep;
  } while ((p += step) !== end);
}

function mergeRun(p: usize, end: usize, step: usize, stride: usize, w: usize, wStep: usize): void {
  do {
    inline.always(mergeFour(Layout.Cells, p, stride, w, p, 0, f64x2(0, 0)));
    w += wStep;
  } while ((p += step) !== end);
}

/** All butterflies of `nodes` neighbours, in whichever order gives the longer runs. */
function level(forward: bool, cells: usize, w: usize, nodes: u32, stride: usize): void {
  const across = nodes * CELL > stride;
  const step = across ? 4 * stride : CELL;
  const span = across ? nodes * step : stride;
  for (let runs = across ? stride / CELL : nodes; runs; runs--) {
    if (forward) splitRun(cells, cells + span, step, stride, w, across ? 8 : 0);
    else mergeRun(cells, cells + span, step, stride, w, across ? 8 : 0);
    cells += across ? CELL : 4 * stride;
    w += across ? 0 : 8;
  }
}

function multiplyLeaves(p: usize, w: usize, nodes: u32, kernel: usize): void {
  const end = w + 8 * nodes;
  const signs = f64x2(1, -1);
  do {
    const wr = f64x2.mul(v128.load64_splat(w, RE1), signs);
    const wi = f64x2.mul(v128.load64_splat(w, IM1), signs);
    inline.always(multiplyTwo(p, kernel, wr, wi));
    inline.always(multiplyTwo(p + 2 * CELL, kernel + 2 * CELL, f64x2.neg(wi), wr));
    p += 4 * CELL;
    kernel += 4 * CELL;
  } while ((w += 8) !== end);
}

/** Level by level through `nodes` neighbours whose size is a power of four. */
function sweep(cells: usize, kernel: usize, first: u32, nodes: u32, size: u32): void {
  const w = twiddles(first, nodes);
  const stride = (size >> 2) * CELL;
  level(true, cells, w, nodes, stride);
  if (size > 4) sweep(cells, kernel, 4 * first, 4 * nodes, size >> 2);
  else if (kernel) multiplyLeaves(cells, w, nodes, kernel);
  if (kernel) level(false, cells, w, nodes, stride);
}

function sweepHalves(cells: usize, kernel: usize, node: u32, size: u32): void {
  const w = twiddles(node, 1);
  const wr = v128.load64_splat(w, RE2),
    wi = v128.load64_splat(w, IM2);
  const half = (size >> 1) * CELL;
  for (let p = cells; p !== cells + half; p += CELL) inline.always(splitTwo(p, p + half, wr, wi));
  sweep(cells, kernel, 2 * node, 2, size >> 1);
  if (kernel)
    for (let p = cells; p !== cells + half; p += CELL) inline.always(mergeTwo(p, p + half, wr, wi));
}

/** `count` forward butterflies of a node of `size` cells, from the one at `cells` on. */
export function split(cells: usize, node: u32, size: u32, count: u32): void {
  splitRun(cells, cells + count * CELL, CELL, (size >> 2) * CELL, twiddles(node, 1), 0);
}

export function merge(cells: usize, node: u32, size: u32, count: u32): void {
  mergeRun(cells, cells + count * CELL, CELL, (size >> 2) * CELL, twiddles(node, 1), 0);
}

/** Transforms a node depth first; with a kernel, also multiplies and transforms back. */
export function descend(cells: usize, kernel: usize, node: u32, size: u32): void {
  if (size <= CACHED_CELLS) {
    if (ctz(size) & 1) sweepHalves(cells, kernel, node, size);
    else sweep(cells, kernel, node, 1, size);
    return;
  }
  const quarter = size >> 2;
  split(cells, node, size, quarter);
  for (let child: u32 = 0; child < 4; child++) {
    const offset = child * quarter * CELL;
    descend(cells + offset, kernel ? kernel + offset : 0, 4 * node + child, quarter);
  }
  if (kernel) merge(cells, node, size, quarter);
}

function enterAs(
  layout: Layout,
  cells: usize,
  node: u32,
  size: u32,
  count: u32,
  re: usize,
  im: usize,
  scale: f64,
): void {
  const w = twiddles(node, 1);
  const stride = (size >> 2) * CELL,
    end = cells + count * CELL,
    lanes = f64x2.splat(scale);
  for (; cells !== end; cells += CELL, re += 16, im += 16)
    inline.always(splitFour(layout, cells, stride, w, re, im, lanes));
}

// Each layout has an export of its own. Behind one `if`, the optimiser would join the copies again
// and branch on the layout inside the loop.

/** Like `split`, but reads scale · (re + i im) from plain arrays. */
export function enter(
  cells: usize,
  node: u32,
  size: u32,
  count: u32,
  re: usize,
  im: usize,
  scale: f64,
): void {
  inline.always(enterAs(Layout.Both, cells, node, size, count, re, im, scale));
}

export function enterReal(
  cells: usize,
  node: u32,
  size: u32,
  count: u32,
  re: usize,
  im: usize,
  scale: f64,
): void {
  inline.always(enterAs(Layout.Real, cells, node, size, count, re, im, scale));
}

function leaveAs(
  layout: Layout,
  cells: usize,
  node: u32,
  size: u32,
  count: u32,
  re: usize,
  im: usize,
  scale: f64,
): void {
  const w = twiddles(node, 1);
  const stride = (size >> 2) * CELL,
    end = cells + count * CELL,
    lanes = f64x2.splat(scale);
  for (; cells !== end; cells += CELL, re += 16, im += 16)
    inline.always(mergeFour(layout, cells, stride, w, re, im, lanes));
}

/** Like `merge`, but writes scaled plain arrays. */
export function leave(
  cells: usize,
  node: u32,
  size: u32,
  count: u32,
  re: usize,
  im: usize,
  scale: f64,
): void {
  inline.always(leaveAs(Layout.Both, cells, node, size, count, re, im, scale));
}

export function leaveReal(
  cells: usize,
  node: u32,
  size: u32,
  count: u32,
  re: usize,
  im: usize,
  scale: f64,
): void {
  inline.always(leaveAs(Layout.Real, cells, node, size, count, re, im, scale));
}

export function leaveImaginary(
  cells: usize,
  node: u32,
  size: u32,
  count: u32,
  re: usize,
  im: usize,
  scale: f64,
): void {
  inline.always(leaveAs(Layout.Imaginary, cells, node, size, count, re, im, scale));
}
