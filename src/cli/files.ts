import { randomUUID } from 'node:crypto';
import { accessSync, constants, realpathSync, statSync, type Stats } from 'node:fs';
import { open, rename, rm } from 'node:fs/promises';
import { dirname, extname, join, resolve } from 'node:path';
import { fileError, usageError } from './errors.js';

function statOf(path: string): Stats | undefined {
  return statSync(path, { throwIfNoEntry: false });
}

/** A device, a pipe or an open descriptor such as /dev/stdout is written to, and never replaced. */
function isStream(path: string): boolean {
  const descriptor = /^\/(dev\/std(out|err)|(dev|proc\/\w+)\/fd\/\d+)$/.test(resolve(path));
  return descriptor || statOf(path)?.isFile() === false;
}

/** Where an unfinished result goes: beside an old file, as u.partial.csv, and never over it. */
export function partialPath(path: string): string {
  if (!statOf(path) || isStream(path)) return path;
  const extension = extname(path);
  return `${path.slice(0, path.length - extension.length)}.partial${extension}`;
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
    if (!isStream(path)) {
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
  const direct = isStream(path);
  const existing = direct ? undefined : statOf(path);
  const target = existing ? realpathSync(path) : path;
  const draft = direct ? path : join(dirname(target), `.volterra-qtt-${randomUUID()}.tmp`);
  try {
    const file = await open(draft, direct ? 'a' : 'wx');
    try {
      if (existing) await file.chmod(existing.mode);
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
