import type { AdapterInfo } from 'volterra-qtt';

export function sizeText(n: number): string {
  return `2^${Number(Math.log2(n).toFixed(1))}`;
}

export function threeDigits(value: number): string {
  return String(Number(value.toPrecision(3)));
}

export function adapterText(adapter: AdapterInfo | null): string {
  if (!adapter) return 'no GPU adapter';
  return adapter.software ? `${adapter.name} (software: it runs on the CPU)` : adapter.name;
}
