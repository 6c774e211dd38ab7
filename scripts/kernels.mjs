// Turns the AssemblyScript and WGSL sources into modules under src/generated, so that bundlers,
// tests and tsc need no loaders and the package needs no files beside its bundle.
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { isStale } from './stale.mjs';

const OUT = 'src/generated';
const ASSEMBLY = 'assembly';

async function compile(folder, features) {
  const asc = await import('assemblyscript/asc');
  let binary;
  const flags = `-O3 --noAssert --runtime stub --enable ${features} --use abort= --outFile out.wasm`;
  const { error, stderr } = await asc.main([`${folder}/index.ts`, ...flags.split(' ')], {
    writeFile: (_name, contents) => void (binary = contents),
  });
  if (error) throw new Error(`${folder} does not compile:\n${stderr}`);
  return Buffer.from(binary).toString('base64');
}

mkdirSync(OUT, { recursive: true });

for (const entry of readdirSync(ASSEMBLY, { withFileTypes: true })) {
  const [folder, output] = [`${ASSEMBLY}/${entry.name}`, `${OUT}/${entry.name}-wasm.ts`];
  const sources = [folder, `${ASSEMBLY}/lanes.ts`, 'scripts/kernels.mjs'];
  const wanted = process.argv.length === 2 || process.argv.includes(entry.name);
  if (wanted && entry.isDirectory() && isStale(output, sources)) {
    const builds = [
      `export const wasmBase64: string = '${await compile(folder, 'simd')}';\n`,
      `export const fusedBase64: string = '${await compile(folder, 'simd,relaxed-simd')}';\n`,
    ];
    writeFileSync(output, builds.join(''));
  }
}

if (isStale(`${OUT}/shaders.ts`, ['shaders', 'scripts/kernels.mjs'])) {
  const sources = readdirSync('shaders').map((file) => [
    file.replace(/\.wgsl$/, ''),
    readFileSync(`shaders/${file}`, 'utf8').replace(/ *\/\/.*$|^ +/gm, ''),
  ]);
  const table = JSON.stringify(Object.fromEntries(sources), null, 2);
  writeFileSync(`${OUT}/shaders.ts`, `export const shaders = ${table};\n`);
}
