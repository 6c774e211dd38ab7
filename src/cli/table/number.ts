export type DecimalMark = '.' | ',';

export interface WrittenNumber {
  readonly value: number;
  readonly mark?: DecimalMark;
  /** As in 1,234, where the mark may also set off thousands. */
  readonly doubtful: boolean;
  /** The power of ten of the last digit. */
  readonly lastPlace: number;
  readonly significantDigits: number;
}

// Fortran writes the exponent with D, and typeset text has its own minus signs.
const PLAIN = /^([-+−–]?)(\d*)(?:([.,])(\d*))?(?:[ed]([-+−]?\d{1,4}))?$/i;
const GROUPED = /^([-+−–]?[1-9]\d{0,2}([.,'’ \u00a0\u202f])\d{3}(?:\2\d{3})*)(?:(?!\2)([.,])\d+)?$/;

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
    lastPlace,
    significantDigits: zeros < 0 ? 0 : digits.length - zeros,
  };
}

/** Reads a cell. A lone point or comma is the decimal mark, unless `decimal` says the other is. */
export function readNumber(cell: string, decimal?: DecimalMark): WrittenNumber | undefined {
  const plain = readPlain(cell);
  if (plain && (!decimal || (plain.mark ?? decimal) === decimal)) return plain;
  const match = GROUPED.exec(cell);
  if (!match) return undefined;
  const [, , separator, mark] = match;
  if (decimal && (separator === decimal || (mark ?? decimal) !== decimal)) return undefined;
  const number = readPlain(cell.replaceAll(separator, ''));
  const implied = separator === '.' ? ',' : separator === ',' ? '.' : undefined;
  return number && { ...number, mark: number.mark ?? implied, doubtful: false };
}

/** What programs write in place of a number. */
export function isMissing(cell: string): boolean {
  return /^([-+]?(nan|inf|infinity|∞)|n\/?a|n\.a\.|null|none|missing|\?|#[a-z/0]+[!?]?)$/i.test(
    cell,
  );
}
