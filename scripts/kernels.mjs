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

/** A subfolder gets a table of its own, which a bundler drops along with the solver that uses it. */
function shaderTables(folder, name) {
  const entries = readdirSync(folder, { withFileTypes: true });
  const sources = entries
    .filter((entry) => entry.isFile())
    .map(({ name: file }) => [
      file.replace(/\.wgsl$/, ''),
      readFileSync(`${folder}/${file}`, 'utf8').replace(/ *\/\/.*$|^ +/gm, ''),
    ]);
  const inner = entries
    .filter((entry) => entry.isDirectory())
    .map((entry) => shaderTables(`${folder}/${entry.name}`, `${entry.name}Shaders`));
  const table = JSON.stringify(Object.fromEntries(sources), null, 2);
  return [`export const ${name} = ${table};\n`, ...inner].join('');
}

if (isStale(`${OUT}/shaders.ts`, ['shaders', 'scripts/kernels.mjs']))
  writeFileSync(`${OUT}/shaders.ts`, shaderTables('shaders', 'shaders'));
