import { advise, type Cure } from './cures.js';
import { messageOf, VolterraError } from './errors.js';

function bytesOf(base64: string): Uint8Array<ArrayBuffer> {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  return bytes;
}

/** The first build whose instructions the runtime knows. A security policy does not bar validation. */
function firstValid(builds: readonly string[]): Uint8Array<ArrayBuffer> {
  for (const build of typeof WebAssembly === 'object' ? builds : []) {
    const bytes = bytesOf(build);
    if (WebAssembly.validate(bytes)) return bytes;
  }
  throw new VolterraError(
    'WASM_UNAVAILABLE',
    'this runtime has no WebAssembly with SIMD, or has it switched off',
    {
      cures: [
        advise('use Node 20, Chrome 115, Firefox 115, Safari 16.4 or later, with WebAssembly on'),
      ],
    },
  );
}

/**
 * Compiles an embedded module: its build with relaxed SIMD where the runtime has that, and else the
 * plain one. A relaxed multiply-add is fused only on processors that can, so its last bit depends on
 * the processor. This is synchronous because `Qtt` is, and the modules are small.
 */
export function compileEmbedded(plain: string, fused?: string): WebAssembly.Module {
  const bytes = firstValid(fused ? [fused, plain] : [plain]);
  try {
    return new WebAssembly.Module(bytes);
  } catch (cause) {
    const cure =
      "add 'wasm-unsafe-eval' to script-src in the Content-Security-Policy of the page or worker";
    throw new VolterraError(
      'WASM_UNAVAILABLE',
      `WebAssembly may not be compiled here (${messageOf(cause)})`,
      { cause, cures: [advise(cure)] },
    );
  }
}

/** The exports of a new instance. Its memory reserves gigabytes of address space, however little it uses. */
export function instantiate<Exports>(module: WebAssembly.Module): Exports {
  try {
    return new WebAssembly.Instance(module).exports as Exports;
  } catch (cause) {
    const cures = [
      advise('lift any limit on virtual memory, such as ulimit -v'),
      advise('start Node with --disable-wasm-trap-handler, which reserves less'),
    ];
    const reason = `WebAssembly gets no memory here (${messageOf(cause)})`;
    throw new VolterraError('WASM_UNAVAILABLE', reason, { cause, cures });
  }
}

const PAGE_BYTES = 2 ** 16;
/** One page short of 4 GiB, so that the end of a block is a 32-bit address too. */
const MAX_BYTES = 2 ** 32 - PAGE_BYTES;

/** Grows a memory to `needed` bytes, and by up to `spare` more. `work` and `cures` word the error if it cannot. */
export function growMemory(
  memory: WebAssembly.Memory,
  needed: number,
  spare: number,
  work: string,
  cures: readonly Cure[],
): void {
  try {
    if (needed > MAX_BYTES) throw new RangeError('WebAssembly addresses at most 4 GiB');
    const bytes = Math.min(MAX_BYTES, needed + spare);
    memory.grow(Math.ceil((bytes - memory.buffer.byteLength) / PAGE_BYTES));
  } catch (cause) {
    const reason = `${work} needs about ${Math.ceil(needed / 2 ** 20)} MiB here, more than WebAssembly can get`;
    throw new VolterraError('SIZE_LIMIT', reason, { cause, cures });
  }
}
