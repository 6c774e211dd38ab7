import { MAX_STEPS } from '../base/bits.js';
import { invalid } from '../base/validate.js';
import { plainText } from './notation.js';

/** A count as people write it: 300000, 300_000, 1e6, 2^40 or 2**40. `name` is for the error. */
export function parseSize(name: string, text: string): number {
  const plain = plainText(text)
    .text.trim()
    .replace(/(?<=\d)_(?=\d)/g, '');
  const power = /^(\d+)(?:\^|\*\*)(\d+)$/.exec(plain);
  let size = NaN;
  if (power) size = Math.round(Number(power[1]) ** Number(power[2]));
  // 300.000 may mean three hundred thousand, so a point needs an exponent.
  else if (/^\d+((\.\d+)?e\+?\d+)?$/i.test(plain)) size = Number(plain);
  if (Number.isInteger(size) && size >= 1 && size <= MAX_STEPS) return size;
  throw invalid(name, 'a whole number from 1 to 2^50, written like 300000, 1e6 or 2^40', text);
}
