import { Option } from 'commander';
import { parseSize } from '../../formula/size.js';
import { quoted, usageError } from '../errors.js';
import { choiceOption, readConstant, readPositive, valueOption } from '../flags.js';
import { TIME_UNITS } from './calendar.js';
import { DATE_ORDERS, readStamp } from './dates.js';
import { DELIMITERS } from './rows.js';

function readSkip(flag: string, text: string): number {
  return text === '0' ? 0 : parseSize(flag, text);
}

function readLines(flag: string, text: string): [number, number] {
  const match = /^(\d*):(\d*)$/.exec(text);
  const [first, last] = [Number(match?.[1] || 1), Number(match?.[2] || Infinity)];
  if (match && first <= last) return [first, last];
  throw usageError(`${flag} must be a range such as 5:80, 5: or :80; got ${quoted(text)}`);
}

/** A date stays text until the table gives its clock. As a formula, 2024-01-31 would be 1992. */
function readTime(flag: string, text: string): number | string {
  return readStamp(text) ? text : readConstant(flag, text);
}

const SHORT_UNITS: Readonly<Record<string, string>> = {
  ms: 'millisecond',
  s: 'second',
  min: 'minute',
  h: 'hour',
  d: 'day',
};

function readTimeUnit(flag: string, text: string): string {
  const units = Object.keys(TIME_UNITS);
  const unit = units.find((name) =>
    [text, text.replace(/s$/, ''), SHORT_UNITS[text]].includes(name),
  );
  if (unit) return unit;
  throw usageError(`${flag} must be one of ${units.join(', ')}; got ${quoted(text)}`);
}

/** The flags of `readRecord`. `origin` says when the history starts by default. */
export function recordOptions(origin = 'the first row'): Option[] {
  return [
    new Option('--sheet <name>', 'sheet of an .xlsx workbook, by name or by number from 1'),
    new Option('--time <column>', 'column of times, by name or by number from 1'),
    new Option('--column <column>', 'column of values, by name or by number from 1'),
    valueOption(
      '--step <h>',
      'time between even rows, in place of a time column',
      readPositive,
    ).conflicts('time'),
    valueOption(
      '--time-unit <unit>',
      'unit of time for dates, such as hour (default: day, or second with clock times)',
      readTimeUnit,
    ),
    choiceOption('--date-order <order>', 'of day, month and year, as in 01/02/2024', [
      ...DATE_ORDERS,
    ]),
    valueOption('--from <time>', 'leave out the rows before this time or date', readTime),
    valueOption('--to <time>', 'leave out the rows after this time or date', readTime),
    valueOption(
      '--origin <time>',
      `the time or date at which the fractional history starts (default: ${origin})`,
      readTime,
    ),
    choiceOption('--delimiter <name>', 'the character between cells', Object.keys(DELIMITERS)),
    choiceOption('--decimal <mark>', 'the decimal mark', ['point', 'comma']),
    valueOption('--skip <lines>', 'lines to leave out at the top', readSkip),
    valueOption('--lines <first:last>', 'read data from these lines only, as in 5:80', readLines),
  ];
}

/** For commands that write a result for each row. */
export function tableOptions(): Option[] {
  return [...recordOptions(), new Option('--resample', 'write results at evenly spaced times')];
}
