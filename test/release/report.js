// The report of the public interface: its types, and then the flags of each command.
import ts from 'typescript';
import { read, ROOT, run } from './support.js';

export const parseTypes = (text) =>
  ts.createSourceFile('index.d.ts', text, ts.ScriptTarget.Latest, true);

const help = (...command) => run(ROOT, process.execPath, ['dist/cli.js', ...command, '--help']);

/** The usage line, and each flag with its choices and default but without its description. */
function flagsOf(text) {
  const flags = [...text.replace(/\n {4,}/g, ' ').matchAll(/^ {2}(-.*?) {2}(.*)/gm)].map(
    ([, flag, words]) => `  ${flag}${words.match(/ \((choices|default|required).*\)$/)?.[0] ?? ''}`,
  );
  return [text.split('\n')[0], ...flags].join('\n');
}

export async function interfaceReport() {
  const overview = await help();
  const commands = overview.match(/(?<=^ {2})[a-z]+(?= \[options\])/gm);
  const pages = [overview, ...(await Promise.all(commands.map((name) => help(name))))];
  const signatures = ts.createPrinter({ removeComments: true, newLine: ts.NewLineKind.LineFeed });
  return `${signatures.printFile(parseTypes(read('dist/index.d.ts')))}\n${pages.map(flagsOf).join('\n\n')}\n`;
}
