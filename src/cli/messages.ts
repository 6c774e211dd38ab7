// The library names its options and arguments, and the user typed flags.
import { printLine } from './progress.js';

/** Names that are also plain words count only where a message starts with them. */
const LEADING =
  /^(alpha|mass|steps|forcing|breakpoints|tolerance|epsilon|precision|convolution|estimate|slope)\b/;

function reworded(text: string): string {
  return text
    .replace(/(?<![-\w])(?:tEnd|maxRank|maxStep|y0)\b/g, (name) =>
      `--${name.replace(/[A-Z]/, '-$&')}`.toLowerCase(),
    )
    .replace(/(?<![-\w])(format|device|method|precision|convolution):? '([a-z-]+)'/g, '--$1 $2')
    .replace(/\bestimate: false\b/g, '--no-estimate')
    .replace(/\bestimate: true\b/g, '--estimate')
    .replace(/\b(steps|tolerance): (?=\d)/g, '--$1 ')
    .replace(
      /\b(leave out|without|omit|give|set|use|list it in|list them in|in|raise|loosen|a larger|a looser) (steps|tolerance|breakpoints)\b/gi,
      '$1 --$2',
    )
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
