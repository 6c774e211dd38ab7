// The public interface is a promise. After a change that is meant, `npm run interface` rewrites the report.
import ts from 'typescript';
import { expect, test } from 'vitest';
import * as inBrowser from '../../dist/browser.js';
import * as inNode from '../../dist/node.js';
import { read, ROOT, run } from './support.js';

const types = ts.createSourceFile(
  'index.d.ts',
  read('dist/index.d.ts'),
  ts.ScriptTarget.Latest,
  true,
);

const declarations = types.statements.filter((node) => node.name);

const help = (...command) => run(ROOT, process.execPath, ['dist/cli.js', ...command, '--help']);

/** The usage line, and each flag with its choices and default but without its description. */
function flagsOf(text) {
  const flags = [...text.replace(/\n {4,}/g, ' ').matchAll(/^ {2}(-.*?) {2}(.*)/gm)].map(
    ([, flag, words]) => `  ${flag}${words.match(/ \((choices|default|required).*\)$/)?.[0] ?? ''}`,
  );
  return [text.split('\n')[0], ...flags].join('\n');
}

test('the types and the flags are those of the report', async () => {
  const overview = await help();
  const commands = overview.match(/(?<=^ {2})[a-z]+(?= \[options\])/gm);
  const pages = [overview, ...(await Promise.all(commands.map((name) => help(name))))];
  const signatures = ts.createPrinter({ removeComments: true, newLine: ts.NewLineKind.LineFeed });
  const report = `${signatures.printFile(types)}\n${pages.map(flagsOf).join('\n\n')}\n`;
  await expect(report).toMatchFileSnapshot('interface.txt');
});

test('both bundles export just the values that the types declare', () => {
  const values = declarations
    .filter((node) => node.getText().startsWith('export declare'))
    .map((node) => node.name.text);
  for (const bundle of [inNode, inBrowser]) {
    expect(new Set(Object.keys(bundle))).toEqual(new Set(values));
  }
});

const docOf = (node) => ts.getJSDocCommentsAndTags(node).find(ts.isJSDoc);

test('every exported name has a doc comment with an example', () => {
  const isComplete = (doc) =>
    doc?.comment &&
    doc.tags?.some((tag) => tag.tagName.text === 'example' && tag.getText().includes('```ts'));
  const documented = declarations.filter((node) => isComplete(docOf(node)));
  const namesOf = (nodes) => new Set(nodes.map((node) => node.name.text));
  expect(namesOf(documented)).toEqual(namesOf(declarations));
});

test('every public member of a class has a doc comment', () => {
  const isPublic = (member) => !/^(#|private )/.test(member.getText());
  const members = declarations.filter(ts.isClassDeclaration).flatMap((node) => [...node.members]);
  const bare = members.filter((member) => isPublic(member) && !docOf(member)?.comment);
  expect(members).not.toEqual([]);
  expect(bare.map((member) => `${member.parent.name.text}: ${member.getText()}`)).toEqual([]);
});
