// Gives Dawn an adapter on a machine without a GPU: SwiftShader, from the @sparticuz/chromium package.
// As a command, `node scripts/software-gpu.mjs CMD...` runs CMD with that adapter.
import { execFileSync, spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, readFileSync, renameSync, rmSync } from 'node:fs';
import { machine } from 'node:os';
import { delimiter, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { brotliDecompressSync } from 'node:zlib';

const ROOT = fileURLToPath(new URL('..', import.meta.url));
const PACKAGE = join(ROOT, 'node_modules/@sparticuz/chromium');

/** The package's binaries run on this platform only. */
export const hasBundledBinaries = process.platform === 'linux' && process.arch === 'x64';

/** Left to itself, SwiftShader zeroes workgroup memory word by word in code that takes seconds to compile. */
export const SWIFTSHADER_TOGGLE =
  'disable-dawn-features=use_vulkan_zero_initialize_workgroup_memory_extension';

/** Where Debian's mesa-vulkan-drivers describes Mesa's software adapter for Vulkan. */
export const LAVAPIPE_DRIVER = `/usr/share/vulkan/icd.d/lvp_icd.${machine()}.json`;

export function readBundled(file) {
  return brotliDecompressSync(readFileSync(join(PACKAGE, 'bin', `${file}.br`)));
}

export function untarBundled(name, folder) {
  execFileSync('tar', ['-x', '--no-same-owner', '-C', folder], {
    input: readBundled(`${name}.tar`),
  });
}

/** A folder under .cache that `fill` fills once. It appears whole, so two processes may race for it. */
export function cachedFolder(name, fill) {
  const { version } = JSON.parse(readFileSync(join(PACKAGE, 'package.json'), 'utf8'));
  const folder = join(ROOT, '.cache', `${name}-${version}`);
  if (existsSync(folder)) return folder;
  mkdirSync(join(ROOT, '.cache'), { recursive: true });
  const scratch = mkdtempSync(`${folder}-`);
  try {
    mkdirSync(join(scratch, name));
    fill(join(scratch, name));
    renameSync(join(scratch, name), folder);
  } catch (error) {
    if (!existsSync(folder)) throw error;
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
  return folder;
}

export function libraryPathWith(folder) {
  return [folder, process.env.LD_LIBRARY_PATH].filter(Boolean).join(delimiter);
}

/** Variables that must be set before Node starts. Empty where there is no bundled SwiftShader. */
export function softwareGpuEnvironment() {
  if (!hasBundledBinaries) return {};
  const folder = cachedFolder('swiftshader', (target) => {
    untarBundled('swiftshader', target);
    // ANGLE's libraries would hide the system's, which llvmpipe needs.
    for (const file of ['libEGL.so', 'libGLESv2.so']) rmSync(join(target, file));
  });
  return {
    VK_ICD_FILENAMES: join(folder, 'vk_swiftshader_icd.json'),
    LD_LIBRARY_PATH: libraryPathWith(folder),
    VOLTERRA_QTT_DAWN: SWIFTSHADER_TOGGLE,
  };
}

/** Runs a command to its end with more variables, and gives its exit code. */
export function runWith(environment, command, args) {
  const env = { ...process.env, ...environment };
  const { status, error } = spawnSync(command, args, { stdio: 'inherit', env });
  if (error) console.error(`${command}: ${error.message}`);
  return status ?? 1;
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  const [command, ...args] = process.argv.slice(2);
  if (!command) console.error('usage: node scripts/software-gpu.mjs COMMAND [ARGUMENT...]');
  process.exitCode = command ? runWith(softwareGpuEnvironment(), command, args) : 2;
}
