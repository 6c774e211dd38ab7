import { existsSync, readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';

function newestChange(path) {
  const entry = statSync(path, { throwIfNoEntry: false });
  if (!entry?.isDirectory()) return entry?.mtimeMs ?? 0;
  return Math.max(
    entry.mtimeMs,
    ...readdirSync(path).map((name) => newestChange(join(path, name))),
  );
}

/** Whether `output` is missing, or older than any of the files and folders in `inputs`. */
export function isStale(output, inputs) {
  return (
    !existsSync(output) || inputs.some((path) => newestChange(path) > statSync(output).mtimeMs)
  );
}
