import { Option } from 'commander';
import { parseSize } from '../../formula/size.js';
import { quoted, usageError } from '../errors.js';
import { choiceOption, readConstant, readPositive, valueOption } from '../flags.js';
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

/** The flags of `readRecord`. `origin` says when the history starts by default. */
export function recordOptions(origin = 'the first row'): Option[] {
  return [
    new Option('--time <column>', 'column of times, by name or by number from 1'),
    new Option('--column <column>', 'column of values, by name or by number from 1'),
    valueOption(
      '--step <h>',
      'time between even rows, in place of a time column',
      readPositive,
    ).conflicts('time'),
    valueOption('--from <time>', 'leave out the rows before this time', readConstant),
    valueOption('--to <time>', 'leave out the rows after this time', readConstant),
    valueOption(
      '--origin <time>',
      `the time at which the fractional history starts (default: ${origin})`,
      readConstant,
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
