import { randomUUID } from 'node:crypto';
import { accessSync, constants, realpathSync, statSync, type Stats } from 'node:fs';
import { open, rename, rm } from 'node:fs/promises';
import { dirname, join, resolve } from 'node:path';
import { fileError, usageError } from './errors.js';

function statOf(path: string): Stats | undefined {
  return statSync(path, { throwIfNoEntry: false });
}

export function isSameFile(first: string, second: string): boolean {
  const [a, b] = [first, second].map(statOf);
  return a && b
    ? a.isFile() && realpathSync(first) === realpathSync(second)
    : resolve(first) === resolve(second);
}

/** Fails now, not after a long computation. */
export function checkWritable(path: string): void {
  try {
    const existing = statOf(path);
    if (path === '' || existing?.isDirectory())
      throw usageError(`cannot write '${path}': name a file`);
    if (existing) accessSync(path, constants.W_OK);
    if (!existing || existing.isFile()) {
      accessSync(dirname(existing ? realpathSync(path) : path), constants.W_OK);
    }
  } catch (cause) {
    throw fileError('write', path, cause);
  }
}

/** Writes beside the file and renames at the end, so that only a finished file replaces an old one. */
export async function replaceFile(
  path: string,
  chunks: Iterable<string>,
  signal: AbortSignal,
): Promise<void> {
  const existing = statOf(path);
  // A device or a pipe cannot be replaced, only written to.
  const direct = existing !== undefined && !existing.isFile();
  const target = existing?.isFile() ? realpathSync(path) : path;
  const draft = direct ? path : join(dirname(target), `.volterra-qtt-${randomUUID()}.tmp`);
  try {
    const file = await open(draft, direct ? 'w' : 'wx');
    try {
      if (existing?.isFile()) await file.chmod(existing.mode);
      for (const chunk of chunks) await file.writeFile(chunk, { signal });
      if (!direct) await file.sync();
    } finally {
      await file.close();
    }
    signal.throwIfAborted();
    if (!direct) await rename(draft, target);
  } catch (cause) {
    if (!direct) await rm(draft, { force: true });
    throw fileError('write', path, cause);
  }
}
