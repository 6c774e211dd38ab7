// The library names its options and arguments, and the user typed flags.
import { printLine } from './progress.js';

/** Names that are also plain words count only where a message starts with them. */
const LEADING =
  /^(alpha|mass|method|steps|forcing|breakpoints|tolerance|epsilon|precision|convolution|estimate|slope)(?=\[| [^'])/;

/** Or after words that make them an option. */
const PLAIN_WORD =
  /\b(leave out|without|with|unless|give|change|raise|list|in|use a|a looser) (steps|tolerance|breakpoints)\b(?! of (?!\d))/g;

/** Not as part of a file's name, or as an unknown such as y0(0). */
const ARGUMENT = /(?<=[ (]|^)(?:tEnd|maxRank|maxStep|y0)(?=[ ,;:)[]|\.(?!\w)|$)/g;

function reworded(text: string): string {
  return text
    .replace(ARGUMENT, (name) => `--${name.replace(/[A-Z]/, '-$&')}`.toLowerCase())
    .replace(/(?<![-\w])(format|device|method|precision|convolution):? '([a-z-]+)'/g, '--$1 $2')
    .replace(/\bestimate: false\b/g, '--no-estimate')
    .replace(/\bestimate: true\b/g, '--estimate')
    .replace(/\b(steps|tolerance)(?::| =) (?=\d)/g, '--$1 ')
    .replace(/`(steps|tolerance|breakpoints|estimate)`/g, '--$1')
    .replace(/\bleave (steps|format|device|method|tolerance|precision) out\b/g, 'leave --$1 out')
    .replace(PLAIN_WORD, '$1 --$2')
    .replace(/\binfo\.error\b/g, 'the estimated error')
    .replace(/(?<= |^)rhs(?=[ ,;]|$)/g, 'the right side')
    .replace(/,? unless (jacobian|band) is [^;,]*/, '')
    .replace(/^parameters gives\b/, '--set gives')
    .replace(/ \(the error's solution [^)]*\)/, '');
}

/** What stands in double quotes is the user's own text, and stays as it is. */
export function withFlagNames(message: string): string {
  return message
    .replace(LEADING, '--$1')
    .split(/("[^"]*")/)
    .map((part, index) => (index % 2 === 0 ? reworded(part) : part))
    .join('');
}

export function printWarning(message: string): void {
  printLine(`volterra-qtt: warning: ${withFlagNames(message)}`);
}
