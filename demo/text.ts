import type { FieldInfo, SolutionInfo } from 'volterra-qtt';
import { adapterText, threeDigits } from '../bench/text.js';

export type Fact = readonly [name: string, value: string, note: string];
export type Placement = Pick<FieldInfo, 'device' | 'adapter' | 'fallback'>;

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

export function countText(count: number): string {
  return count.toLocaleString('en');
}

/** A message that starts with a name, such as y(0), keeps its case. */
export function sentence(message: string): string {
  const text = message.replace(/^([a-z](?=[a-z]+ )|a(?= (start|grid|field|wall) ))/, (letter) =>
    letter.toUpperCase(),
  );
  return text.endsWith('.') ? text : `${text}.`;
}

const FORMATS = { qtt: 'QTT', full: 'full', adaptive: 'adaptive' };

export function engineFact({ device, format, method, adapter, fallback }: SolutionInfo): Fact {
  const notes = [`${method} method`, adapter && adapterText(adapter), fallback].filter(Boolean);
  return ['Engine', `${device.toUpperCase()} ${FORMATS[format]}`, notes.join('; ')];
}

export function deviceFact({ device, adapter, fallback }: Placement, usual: string): Fact {
  const notes = [device === 'gpu' && adapter && adapterText(adapter), fallback].filter(Boolean);
  return ['Device', device.toUpperCase(), notes.join('; ') || usual];
}

export const PENDING_ERROR: Fact = ['Estimated error', '…', 'being worked out'];

export function errorFact(error: number | undefined, where = ''): Fact {
  return error === undefined
    ? ['Estimated error', 'unknown', 'see the warning']
    : ['Estimated error', numberText(error, 2), `of the largest value${where}`];
}
