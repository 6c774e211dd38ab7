import type { AdapterInfo } from 'volterra-qtt';

export interface Machine {
  readonly runtime: string;
  readonly cores: number;
  readonly system?: string;
  readonly cpu?: string;
  readonly memoryBytes?: number;
}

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

export function machineText({ runtime, system, cpu, cores }: Machine): string {
  return [cpu, `${cores} cores`, system, runtime].filter(Boolean).join(', ');
}

/** Aligned for a terminal, and Markdown too. The first row is the head. */
export function table([head, ...rows]: readonly (readonly string[])[]): string[] {
  const widths = head.map((title, k) =>
    Math.max(3, title.length, ...rows.map((row) => row[k].length)),
  );
  return [head, widths.map((width) => '-'.repeat(width)), ...rows].map(
    (row) =>
      `| ${row.map((cell, k) => cell.replaceAll('|', '\\|').padEnd(widths[k])).join(' | ')} |`,
  );
}
