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
    'this runtime has no WebAssembly with SIMD, or has it switched off; use Node 20, Chrome 115, Firefox 89, Safari 16.4 or later, with WebAssembly on',
  );
}

/**
 * Compiles an embedded module: its build with fused multiply-add where the runtime has relaxed SIMD,
 * and else the plain one. It is synchronous because `Qtt` is, and the modules are small.
 */
export function compileEmbedded(plain: string, fused?: string): WebAssembly.Module {
  const bytes = firstValid(fused ? [fused, plain] : [plain]);
  try {
    return new WebAssembly.Module(bytes);
  } catch (cause) {
    throw new VolterraError(
      'WASM_UNAVAILABLE',
      `WebAssembly may not be compiled here; add 'wasm-unsafe-eval' to script-src in the Content-Security-Policy of the page or worker (${messageOf(cause)})`,
      { cause },
    );
  }
}
