import type { SolutionInfo } from 'volterra-qtt';
import { adapterText, threeDigits } from '../bench/text.js';

const SUPERSCRIPTS = '⁰¹²³⁴⁵⁶⁷⁸⁹';

export function powerText(base: number, exponent: number): string {
  const digits = String(exponent).replace(/\d/g, (digit) => SUPERSCRIPTS[Number(digit)]);
  return base + digits.replace('-', '⁻');
}

export function numberText(value: number, digits = 3): string {
  const rounded = Number(value.toPrecision(digits));
  const plain = rounded === 0 || (Math.abs(rounded) >= 1e-3 && Math.abs(rounded) < 1e5);
  return (plain ? String(rounded) : rounded.toExponential().replace('+', '')).replaceAll('-', '−');
}

export function bytesText(bytes: number): string {
  const power = Math.floor(Math.log10(Number(threeDigits(bytes))) / 3);
  return `${threeDigits(bytes / 1000 ** power)} ${['B', 'kB', 'MB', 'GB', 'TB', 'PB'][power]}`;
}

export function timeText(ms: number): string {
  return ms < 1000 ? `${threeDigits(ms)} ms` : `${threeDigits(ms / 1000)} s`;
}

export function engineFact({
  device,
  format,
  method,
  adapter,
  fallback,
}: SolutionInfo): [string, string, string] {
  const notes = [method, adapter && adapterText(adapter), fallback].filter(Boolean);
  return [
    'Engine',
    `${device.toUpperCase()} ${format === 'qtt' ? 'QTT' : 'full'}`,
    notes.join('; '),
  ];
}
