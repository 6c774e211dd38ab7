// The public interface is a promise. After a change that is meant, `npm run interface` rewrites the report.
import ts from 'typescript';
import { expect, test } from 'vitest';
import * as inBrowser from '../../dist/browser.js';
import * as inNode from '../../dist/node.js';
import { interfaceReport, parseTypes } from './report.js';
import { read } from './support.js';

const types = parseTypes(read('dist/index.d.ts'));
const declarations = types.statements.filter((node) => node.name);

test('the types and the flags are those of the report', async () => {
  await expect(await interfaceReport()).toMatchFileSnapshot('interface.txt');
});

test('both bundles export just the values that the types declare', () => {
  const values = declarations
    .filter((node) => node.getText().startsWith('export declare'))
    .map((node) => node.name.text);
  for (const bundle of [inNode, inBrowser]) {
    expect(new Set(Object.keys(bundle))).toEqual(new Set(values));
  }
});

test('the reference lists every exported name', () => {
  const reference = read('docs/reference.md');
  const names = declarations.map((node) => node.name.text);
  expect(names.filter((name) => !new RegExp(`\`${name}\\b`).test(reference))).toEqual([]);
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
