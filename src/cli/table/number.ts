export type DecimalMark = '.' | ',';

export interface WrittenNumber {
  readonly value: number;
  readonly mark?: DecimalMark;
  /** As in 1,234, where the mark may also set off thousands. */
  readonly doubtful: boolean;
  /** As in 1,234.5 and 1 234, where thousands are set off beyond doubt. */
  readonly grouped: boolean;
  /** The power of ten of the last digit. */
  readonly lastPlace: number;
  readonly significantDigits: number;
}

// Fortran writes the exponent with D, and typeset text has its own minus signs.
const PLAIN = /^([-+−–]?)(\d*)(?:([.,])(\d*))?(?:[ed]([-+−]?\d{1,4}))?$/i;
const GROUPED = /^([-+−–]?[1-9]\d{0,2}([.,'’ \u00a0\u202f])\d{3}(?:\2\d{3})*)(?:(?!\2)([.,])\d+)?$/;

const [ZERO, MINUS, POINT] = ['0', '-', '.'].map((character) => character.charCodeAt(0));
/** With so few digits, the digits and the power of ten are exact doubles, and their quotient is right. */
const EXACT_DIGITS = 15;
const POWERS_OF_TEN = [
  1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15,
];

/** `readPlain` for cells like -12.345, which fill most long tables, in a fifth of the time. */
function readSimple(cell: string): WrittenNumber | undefined {
  const start = cell.charCodeAt(0) === MINUS ? 1 : 0;
  let [digits, significantDigits, point] = [0, 0, -1];
  for (let at = start; at < cell.length; at++) {
    const code = cell.charCodeAt(at);
    if (code >= ZERO && code <= ZERO + 9) {
      digits = 10 * digits + (code - ZERO);
      if (digits > 0) significantDigits++;
    } else if (code === POINT && point < 0) point = at;
    else return undefined;
  }
  const count = cell.length - start - (point < 0 ? 0 : 1);
  if (count === 0) return undefined;
  const decimals = point < 0 ? 0 : cell.length - point - 1;
  return {
    value:
      count > EXACT_DIGITS ? Number(cell) : (start ? -digits : digits) / POWERS_OF_TEN[decimals],
    mark: point < 0 ? undefined : '.',
    doubtful: decimals === 3 && significantDigits === count && count > 3 && count <= 6,
    grouped: false,
    lastPlace: 0 - decimals,
    significantDigits,
  };
}

function readPlain(cell: string): WrittenNumber | undefined {
  const match = PLAIN.exec(cell);
  if (!match) return undefined;
  const [, sign, whole, mark, fraction = '', exponent = '0'] = match;
  if (fraction === '' && (whole === '' || mark === ',')) return undefined;
  const digits = whole + fraction;
  const lastPlace = Number(exponent.replace('−', '-')) - fraction.length;
  const size = Number(`${digits}e${lastPlace}`);
  const zeros = digits.search(/[1-9]/);
  return {
    value: sign === '' || sign === '+' ? size : -size,
    mark: mark as DecimalMark | undefined,
    doubtful:
      fraction.length === 3 && zeros === 0 && whole !== '' && whole.length <= 3 && !match[5],
    grouped: false,
    lastPlace,
    significantDigits: zeros < 0 ? 0 : digits.length - zeros,
  };
}

/** Reads a cell. A lone point or comma is the decimal mark, unless `decimal` says the other is. */
export function readNumber(cell: string, decimal?: DecimalMark): WrittenNumber | undefined {
  const plain = readSimple(cell) ?? readPlain(cell);
  if (plain && (!decimal || (plain.mark ?? decimal) === decimal)) return plain;
  const match = GROUPED.exec(cell);
  if (!match) return undefined;
  const [, , separator, mark] = match;
  if (decimal && (separator === decimal || (mark ?? decimal) !== decimal)) return undefined;
  const number = readPlain(cell.replaceAll(separator, ''));
  const implied = separator === '.' ? ',' : separator === ',' ? '.' : undefined;
  return number && { ...number, mark: number.mark ?? implied, doubtful: false, grouped: true };
}

/** What programs write in place of a number. */
export function isMissing(cell: string): boolean {
  return /^([-+]?(nan|inf|infinity|∞)|n\/?a|n\.a\.|null|none|missing|\?|#[a-z/0]+[!?]?)$/i.test(
    cell,
  );
}
