import { fusedBase64, wasmBase64 } from '../../generated/fft-wasm.js';
import { compileEmbedded, instantiate } from '../../base/wasm.js';

/** A byte offset into the module's memory. It may pass 2^31, so no bit operators on it. */
export type Address = number;

type Pass = (cells: Address, node: number, size: number, count: number) => void;
type OuterPass = (...args: [...Parameters<Pass>, re: Address, im: Address, scale: number]) => void;

/** The exports of assembly/fft, which documents them. */
export interface FftModule {
  readonly memory: WebAssembly.Memory;
  heapStart(): Address;
  enter: OuterPass;
  enterReal: OuterPass;
  leave: OuterPass;
  leaveReal: OuterPass;
  leaveImaginary: OuterPass;
  split: Pass;
  merge: Pass;
  descend(cells: Address, kernel: Address, node: number, size: number): void;
  evaluate(cells: Address, size: number, from: number, to: number, re: Address, im: Address): void;
  addScaled(out: Address, x: Address, count: number, weight: number): void;
  scaleBy(out: Address, x: Address, count: number, powers: Address, root: number): void;
  sumTerms(out: Address, x: Address, count: number, taps: Address, tapCount: number): void;
  peak(x: Address, count: number): number;
  reciprocate(re: Address, im: Address, count: number): void;
  chirp(re: Address, im: Address, length: number, from: number, to: number): void;
  timesConjugate(re: Address, im: Address, wRe: Address, wIm: Address, count: number): void;
}

let compiled: WebAssembly.Module | undefined;

export function instantiateFft(): FftModule {
  compiled ??= compileEmbedded(wasmBase64, fusedBase64);
  return instantiate<FftModule>(compiled);
}
