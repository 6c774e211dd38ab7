// Work in a process of its own, on the built library.
import { execFileSync } from 'node:child_process';
import { createRequire } from 'node:module';
import { pathToFileURL } from 'node:url';

export const runNode = (...args: string[]): string =>
  execFileSync(process.execPath, args, { encoding: 'utf8' });

/** Gives what the module prints. */
export const runModule = (code: string): string => runNode('--input-type=module', '-e', code);

/** The line with which such a module imports these names from the library. */
export function importLine(...names: string[]): string {
  const library = pathToFileURL(createRequire(import.meta.url).resolve('volterra-qtt'));
  return `import { ${names.join(', ')} } from ${JSON.stringify(library)};`;
}

/** An expression for such a module's peak memory. On Linux, maxRSS starts from the size of the parent process. */
export const PEAK_BYTES = `1024 * (process.platform === 'linux'
  ? /VmHWM:\\s*(\\d+)/.exec((await import('node:fs')).readFileSync('/proc/self/status', 'utf8'))[1]
  : process.resourceUsage().maxRSS)`;
