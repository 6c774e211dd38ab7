// Programs written for a released commit keep working. Its report and its program are never regenerated.
import { mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { transformSync } from 'esbuild';
import ts from 'typescript';
import { beforeAll, expect, test } from 'vitest';
import { interfaceReport, parseTypes } from './report.js';
import { read, ROOT, run, temporaryFolder, typeErrors } from './support.js';

const reportOf = (commit) => read(`test/fixtures/interface-${commit}.txt`);
const RELEASED = reportOf('4116210');
const PROGRAM = read('test/fixtures/program-4116210.ts');
const typesOf = (report) => report.slice(0, report.indexOf('\nUsage:'));

/** Every export, member, argument position and literal value, each with the path that leads to it. */
function namesIn(report) {
  const { statements } = parseTypes(typesOf(report));
  const names = new Set();
  const visit = (node, outer) => {
    if (ts.isHeritageClause(node) || ts.isTypeParameterDeclaration(node)) return;
    if (node.name && ts.isPrivateIdentifier(node.name)) return;
    let path = outer;
    if (ts.isParameter(node)) path += `(${node.parent.parameters.indexOf(node)})`;
    else if (ts.isLiteralTypeNode(node)) path += `=${node.getText()}`;
    else if (node.name) path += `.${node.name.getText()}`;
    names.add(path);
    node.forEachChild((child) => visit(child, path));
    // A member may move to an interface that this one extends.
    for (const base of node.heritageClauses?.flatMap(({ types }) => types) ?? []) {
      const declaration = statements.find(({ name }) => name?.text === base.expression.getText());
      declaration?.members?.forEach((member) => visit(member, path));
    }
  };
  for (const statement of statements) visit(statement, '');
  return names;
}

/** Every flag of every command, whether it takes a value, and each of its choices. */
function flagsIn(report) {
  const pages = report.split('\nUsage: ').slice(1);
  return pages.flatMap((page) => {
    const command = page.match(/^[\w -]+?(?= \[)/)[0];
    return [...page.matchAll(/^ {2}((?:-\w, )?--[\w-]+)( <)?.*/gm)].flatMap(
      ([line, flag, value]) => {
        const choices = line.match(/choices: (.*?)(, default|\))/)?.[1].split(', ') ?? [];
        return [value ? 'VALUE' : '', ...choices].map((part) => `${command} ${flag} ${part}`);
      },
    );
  });
}

function goneFrom(report, released = RELEASED) {
  const all = (text) => [...namesIn(text), ...flagsIn(text)];
  const present = new Set(all(report));
  return all(released).filter((name) => !present.has(name));
}

test('no released name, argument, value or flag is gone', async () => {
  const report = await interfaceReport();
  for (const commit of ['4116210', 'a1269c6'])
    expect(goneFrom(report, reportOf(commit)), commit).toEqual([]);
});

test.each([
  ['export declare function mittagLeffler', 'export declare function ml', '.mittagLeffler'],
  ['alpha: number, beta?: number', 'alpha: number', '.mittagLeffler(2)'],
  ['    polish?: boolean;\n', '', '.InvertOptions.polish'],
  [" | 'circular'", '', ".ConvolveOptions.mode='circular'"],
  ['  --max-rank <rank>\n', '', 'volterra-qtt solve --max-rank VALUE'],
  ['"direct", "fft"', '"direct"', 'volterra-qtt solve --convolution "fft"'],
])('the loss of %j would be noticed', (text, replacement, gone) => {
  expect(goneFrom(RELEASED.replace(text, replacement))).toContain(gone);
});

const app = temporaryFolder();
beforeAll(() => {
  mkdirSync(join(app, 'node_modules'));
  symlinkSync(ROOT, join(app, 'node_modules/volterra-qtt'));
  writeFileSync(join(app, 'package.json'), JSON.stringify({ type: 'module' }));
  writeFileSync(join(app, 'program.ts'), PROGRAM);
  writeFileSync(join(app, 'released.d.ts'), typesOf(RELEASED));
});

test.each([
  ['the released types', { paths: { 'volterra-qtt': [join(app, 'released.d.ts')] } }],
  ["today's types", {}],
])('a strict program for the release compiles against %s', (_, paths) => {
  const settings = { module: 'nodenext', lib: ['es2023', 'dom'], types: [], ...paths };
  expect(typeErrors([join(app, 'program.ts')], settings)).toBe('');
});

test('that program gives the right values', async () => {
  const { code } = transformSync(`${PROGRAM}console.log(JSON.stringify(pairs));`, { loader: 'ts' });
  writeFileSync(join(app, 'program.js'), code);
  const pairs = JSON.parse(await run(app, process.execPath, ['program.js']));
  expect(pairs.length).toBeGreaterThan(30);
  for (const [name, actual, expected] of pairs) expect(actual, name).toBeCloseTo(expected, 7);
});
