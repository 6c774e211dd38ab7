import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';
import { expect, test } from 'vitest';
import { read, ROOT } from './support.js';

test('NOTICE names every bundled package, and holds its licence and notices', async () => {
  const { metafile } = await build({
    absWorkingDir: ROOT,
    entryPoints: ['src/index.ts'],
    bundle: true,
    platform: 'node',
    external: ['webgpu'],
    metafile: true,
    write: false,
  });
  const bundled = Object.keys(metafile.inputs).flatMap(
    (file) => file.match(/(?<=^node_modules\/)(@[^/]+\/)?[^/]+/)?.[0] ?? [],
  );
  expect(bundled).toContain('jsep');
  const squeeze = (text) => text.replace(/\s+/g, ' ').trim();
  const notice = squeeze(read('NOTICE'));
  // AssemblyScript links parts of its standard library into the WebAssembly.
  for (const name of new Set([...bundled, 'assemblyscript'])) {
    const files = ['LICENSE', 'NOTICE'].map((file) => `node_modules/${name}/${file}`);
    const paragraphs = files
      .filter((file) => existsSync(join(ROOT, file)))
      .flatMap((file) => read(file).split(/\n\s*\n/));
    const missing = [name.split('/')[0], ...paragraphs.map(squeeze)].filter(
      (text) => !notice.includes(text),
    );
    expect(missing, name).toEqual([]);
  }
});

test('the lock file agrees with package.json, and names no registry', () => {
  const { packages } = JSON.parse(read('package-lock.json'));
  const manifest = JSON.parse(read('package.json'));
  for (const kind of ['dependencies', 'devDependencies', 'optionalDependencies']) {
    expect(packages[''][kind]).toEqual(manifest[kind]);
  }
  expect(Object.keys(packages).filter((name) => packages[name].resolved)).toEqual([]);
});
