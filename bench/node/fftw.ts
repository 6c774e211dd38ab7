import { execFile } from 'node:child_process';
import { existsSync, mkdirSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';
import type { Fftw } from '../peers/inversion.js';
import { Unavailable } from '../targets.js';

const run = promisify(execFile);

type Program = 'fftw-inverse' | 'fftw-transform';

async function compile(name: Program): Promise<Fftw> {
  const root = dirname(createRequire(import.meta.url).resolve('volterra-qtt/package.json'));
  const source = join(root, 'bench', `${name}.c`);
  if (!existsSync(source))
    throw new Unavailable('FFTW: its program comes with a clone of the repository');
  const folder = join(root, '.cache', 'fftw');
  const program = join(folder, name);
  mkdirSync(folder, { recursive: true });
  try {
    await run(process.env.CC || 'cc', ['-O3', source, '-o', program, '-lfftw3', '-lm']);
  } catch (cause) {
    throw new Unavailable(
      'FFTW: the baseline needs a C compiler (cc, or CC) and libfftw3 with its header',
      { cause },
    );
  }
  return async (n) => {
    const { stdout } = await run(program, [String(Math.log2(n)), join(folder, 'wisdom')]);
    const [ms, last] = stdout.split(' ').map(Number);
    return { ms, last };
  };
}

const compiled: Partial<Record<Program, Promise<Fftw>>> = {};

/** Rejects with `Unavailable` where the baseline cannot be built. */
export function openFftw(name: Program = 'fftw-inverse'): Promise<Fftw> {
  return (compiled[name] ??= compile(name));
}
