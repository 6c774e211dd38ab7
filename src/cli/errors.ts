import { VolterraError } from 'volterra-qtt';

export function usageError(message: string): VolterraError {
  return new VolterraError('INVALID_ARGUMENT', message);
}

export function dataError(message: string, line?: number): VolterraError {
  return new VolterraError('INVALID_DATA', line ? `line ${line}: ${message}` : message);
}

export function quoted(text: string): string {
  return `'${text.length > 40 ? `${text.slice(0, 40)}...` : text}'`;
}

/** Node's "ENOENT: no such file or directory, open 'x'" without its first and last parts. */
export function fileError(action: string, path: string, cause: unknown): VolterraError {
  if (cause instanceof VolterraError) return cause;
  const reason = (cause as Error).message.replace(/^E[A-Z]+: ([^,]*).*/s, '$1');
  return new VolterraError('INVALID_ARGUMENT', `cannot ${action} ${path}: ${reason}`, { cause });
}
