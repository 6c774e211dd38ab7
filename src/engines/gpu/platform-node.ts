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

/** Dawn would find this out too, but it prints its own warnings on the way. Unsure counts as present. */
async function lacksVulkan(): Promise<boolean> {
  if (process.platform !== 'linux' || process.env.VOLTERRA_QTT_DAWN) return false;
  const { existsSync, readFileSync } = await import('node:fs');
  const [loader, known] = ['libvulkan.so', '/etc/ld.so.cache'];
  const folders = [
    ...(process.env.LD_LIBRARY_PATH?.split(':') ?? []),
    '/usr/lib',
    '/usr/local/lib',
  ];
  if (!existsSync(known) || folders.some((folder) => existsSync(`${folder}/${loader}.1`)))
    return false;
  return !readFileSync(known).includes(loader);
}

/** Beside the render nodes in /dev/dri, Linux reaches a GPU through these: NVIDIA's, WSL's, Arm's and Qualcomm's. */
const GPU_FILES = ['nvidiactl', 'dxg', 'mali0', 'kgsl-3d0'];

/** False where there is surely no GPU. Dawn and Vulkan's drivers would print warnings as they looked for one. */
export async function mayHaveHardware(): Promise<boolean> {
  if (globalThis.navigator?.gpu || process.platform !== 'linux') return true;
  const { existsSync, readdirSync } = await import('node:fs');
  const renderNodes = existsSync('/dev/dri') ? readdirSync('/dev/dri') : [];
  return (
    renderNodes.some((name) => name.startsWith('renderD')) ||
    GPU_FILES.some((name) => existsSync(`/dev/${name}`))
  );
}

async function loadDawn(): Promise<GPU> {
  if (await lacksVulkan()) {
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
      { cause, cures: [advise('run `npm install webgpu`'), ON_CPU] },
    );
  }
}

export async function loadWebGpu(): Promise<GPU> {
  return globalThis.navigator?.gpu ?? (dawn ??= loadDawn());
}
