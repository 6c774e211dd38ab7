import { readdirSync } from 'node:fs';
import { join, posix } from 'node:path';
import ts from 'typescript';
import { expect, test } from 'vitest';
import { read, ROOT } from './support.js';

/** The library, lowest first. A part imports only from itself and from lower rows. */
const LAYERS = [
  ['base', 'generated'],
  ['math'],
  ['engines'],
  ['engines/cpu'],
  ['engines/gpu', 'engines/qtt'],
  ['formula', 'memory'],
  ['problems'],
  ['solvers/toeplitz', 'solvers/adaptive', 'solvers/records', 'solvers/field', 'solvers/sweep'],
  ['solvers/grid'],
  ['solvers/contour', 'solvers/stepping'],
  ['accuracy'],
  ['solution'],
  ['api'],
  ['text', 'fit'],
  ['index.ts'],
];

/** The programs use the library through 'volterra-qtt'. This is all else that they may import. */
const PROGRAMS = {
  plot: ['src/base/validate.ts'],
  bench: [
    'src/plot/figure.ts',
    'src/base/random.ts',
    'src/engines/gpu/fft-plan.ts',
    'src/engines/gpu/worthwhile.ts',
    'test/fixtures/',
  ],
  cli: [
    'bench/',
    'src/plot/figure.ts',
    'src/base/bits.ts',
    'src/base/methods.ts',
    'src/formula/size.ts',
  ],
  demo: ['bench/', 'src/plot/', 'src/cli/solve/verified-until.ts', 'src/text/field/statements.ts'],
  paper: ['src/plot/figure.ts', 'test/fixtures/'],
};

function importsOf(file) {
  return ts.preProcessFile(read(file)).importedFiles.flatMap(({ fileName }) => {
    if (fileName === 'volterra-qtt') return 'src/index.ts';
    if (!fileName.startsWith('.')) return [];
    return posix.join(posix.dirname(file), fileName).replace(/\.js$/, '.ts');
  });
}

const imports = new Map(
  ['src', 'bench', 'demo', 'paper']
    .flatMap((top) =>
      readdirSync(join(ROOT, top), { recursive: true }).map(
        (file) => `${top}/${file.replaceAll('\\', '/')}`,
      ),
    )
    .filter((file) => file.endsWith('.ts'))
    .map((file) => [file, importsOf(file)]),
);

const partOf = (file) => /^(?:src\/)?((?:engines|solvers)\/[^/]+(?=\/)|[^/]+)/.exec(file)[1];
const layerOf = (file) => LAYERS.findIndex((row) => row.includes(partOf(file)));

function mayImport(file, target) {
  if (partOf(file) === partOf(target)) return true;
  const extras = PROGRAMS[partOf(file)];
  if (extras) return ['src/index.ts', ...extras].some((path) => target.startsWith(path));
  return layerOf(target) >= 0 && layerOf(target) < layerOf(file);
}

test('every folder has its place among the layers', () => {
  const parts = new Set([...imports.keys()].map(partOf));
  expect(parts).toEqual(new Set([...LAYERS.flat(), ...Object.keys(PROGRAMS)]));
});

test('imports point one way', () => {
  const wrong = [...imports].flatMap(([file, targets]) =>
    targets.filter((target) => !mayImport(file, target)).map((target) => `${file} -> ${target}`),
  );
  expect(wrong).toEqual([]);
});

test('no imports form a cycle, not even those of types', () => {
  const [cycles, seen] = [[], new Set()];
  const visit = (file, path) => {
    if (path.includes(file)) cycles.push([...path.slice(path.indexOf(file)), file].join(' -> '));
    if (seen.has(file)) return;
    seen.add(file);
    for (const target of imports.get(file) ?? []) visit(target, [...path, file]);
  };
  for (const file of imports.keys()) visit(file, []);
  expect(cycles).toEqual([]);
});
