// Browser bundles take platform-browser.ts in place of this file.
import { advise, ON_CPU } from '../../base/cures.js';
import { messageOf, VolterraError } from '../../base/errors.js';

export const ADAPTER_CURES = [
  advise('install a Vulkan, Metal or D3D12 driver'),
  advise("set VK_ICD_FILENAMES to SwiftShader's vk_swiftshader_icd.json for a software adapter"),
  ON_CPU,
];

// Held for good: Dawn crashes if this object is collected before its devices.
let dawn: Promise<GPU> | undefined;

/** Whether the file system shows a thing, or may not be read, as under Node's permission model. */
async function mayExist(question: (fs: typeof import('node:fs')) => boolean): Promise<boolean> {
  try {
    return question(await import('node:fs'));
  } catch {
    return true;
  }
}

/** False where Linux surely has no Vulkan loader. Dawn would find that out too, but prints warnings on the way. */
async function mayHaveVulkan(): Promise<boolean> {
  if (process.platform !== 'linux' || process.env.VOLTERRA_QTT_DAWN) return true;
  const [loader, libraryIndex] = ['libvulkan.so', '/etc/ld.so.cache'];
  const folders = [
    ...(process.env.LD_LIBRARY_PATH?.split(':') ?? []),
    '/usr/lib',
    '/usr/local/lib',
  ];
  return mayExist(
    ({ existsSync, readFileSync }) =>
      !existsSync(libraryIndex) ||
      folders.some((folder) => existsSync(`${folder}/${loader}.1`)) ||
      readFileSync(libraryIndex).includes(loader),
  );
}

/** Beside the render nodes in /dev/dri, Linux reaches a GPU through these: NVIDIA's, WSL's, Arm's and Qualcomm's. */
const GPU_FILES = ['nvidiactl', 'dxg', 'mali0', 'kgsl-3d0'];

/** False where there is surely no GPU. Dawn and Vulkan's drivers would print warnings as they looked for one. */
export async function mayHaveHardware(): Promise<boolean> {
  if (globalThis.navigator?.gpu || process.platform !== 'linux') return true;
  return mayExist(({ existsSync, readdirSync }) => {
    const renderNodes = existsSync('/dev/dri') ? readdirSync('/dev/dri') : [];
    return (
      renderNodes.some((name) => name.startsWith('renderD')) ||
      GPU_FILES.some((name) => existsSync(`/dev/${name}`))
    );
  });
}

/** The cure for the way in which importing the package failed. */
function importCure(cause: unknown): string {
  const { code = '' } = Object(cause) as { code?: string };
  const message = messageOf(cause).split('\n')[0];
  if (code === 'ERR_ACCESS_DENIED' || code === 'ERR_DLOPEN_DISABLED')
    return 'let Node load addons (--allow-addons) and read the package (--allow-fs-read)';
  // Inside a bundle the package looks for its addon beside the bundle, or in CommonJS has no import.meta.url.
  const addonIsMissing = code === 'MODULE_NOT_FOUND' && message.includes('dawn.node');
  const isBundled = addonIsMissing
    ? !/webgpu[/\\]dist[/\\]/.test(message)
    : code.startsWith('ERR_INVALID_ARG');
  return isBundled
    ? 'mark webgpu as external in your bundler, since it holds a native addon'
    : 'run `npm install webgpu`';
}

async function loadDawn(): Promise<GPU> {
  if (!(await mayHaveVulkan())) {
    throw new VolterraError(
      'GPU_UNAVAILABLE',
      'no WebGPU adapter: there is no Vulkan loader (libvulkan.so.1)',
      { cures: ADAPTER_CURES },
    );
  }
  try {
    const { create } = await import('webgpu');
    return create(process.env.VOLTERRA_QTT_DAWN?.split(';').filter(Boolean) ?? []);
  } catch (cause) {
    throw new VolterraError(
      'GPU_UNAVAILABLE',
      `WebGPU in Node needs the package webgpu, which did not load (${messageOf(cause).split('\n')[0]})`,
      { cause, cures: [advise(importCure(cause)), ON_CPU] },
    );
  }
}

export async function loadWebGpu(): Promise<GPU> {
  return globalThis.navigator?.gpu ?? (dawn ??= loadDawn());
}
