import { createReadStream, statSync } from 'node:fs';
import { VolterraError } from 'volterra-qtt';
import { dataError, fileError } from '../errors.js';

const MAX_BYTES = 2 ** 28;
export const MAX_LINES = 2 ** 23;
const MAX_LINE_LENGTH = 2 ** 16;

export function tooLarge(limit: string): VolterraError {
  return new VolterraError('SIZE_LIMIT', `a table has at most ${limit}; cut this one down`);
}

export function checkSize(bytes: number, state = ''): void {
  if (bytes > MAX_BYTES) throw tooLarge(`${MAX_BYTES / 2 ** 20} MiB${state}`);
}

/** For text whose lines end in \n. */
export function checkLines(text: string): string {
  for (let line = 1, start = 0; start < text.length; line++) {
    if (line > MAX_LINES) throw tooLarge(`${MAX_LINES} lines`);
    const end = text.indexOf('\n', start) + 1 || text.length;
    if (end - start > MAX_LINE_LENGTH) throw tooLarge(`${MAX_LINE_LENGTH} characters a line`);
    start = end;
  }
  return text;
}

/** `-` is standard input. */
export async function readBytes(path: string): Promise<Uint8Array> {
  try {
    if (path !== '-') checkSize(statSync(path).size);
    const chunks: Buffer[] = [];
    let size = 0;
    const stream =
      path === '-' ? process.stdin : createReadStream(path, { highWaterMark: 2 ** 20 });
    for await (const chunk of stream as AsyncIterable<Buffer>) {
      checkSize((size += chunk.length));
      chunks.push(chunk);
    }
    return Buffer.concat(chunks);
  } catch (cause) {
    throw fileError('read', path, cause);
  }
}

function decode(bytes: Uint8Array): string {
  const mark = (bytes[0] << 8) | bytes[1];
  // Without a byte-order mark, UTF-16 shows by the zero half of its ASCII characters.
  const head = bytes.subarray(0, 4096);
  const zerosAt = (parity: number): boolean =>
    head.filter((byte, j) => byte === 0 && j % 2 === parity).length > head.length / 4;
  if (mark === 0xfffe || zerosAt(1)) return new TextDecoder('utf-16le').decode(bytes);
  if (mark === 0xfeff || zerosAt(0)) return new TextDecoder('utf-16be').decode(bytes);
  try {
    return new TextDecoder('utf-8', { fatal: true }).decode(bytes);
  } catch {
    // Unless it streams, Node 20 reads this encoding as Latin-1.
    return new TextDecoder('windows-1252').decode(bytes, { stream: true });
  }
}

/** The text of a table, with \n for every kind of line end. */
export function decodeText(bytes: Uint8Array): string {
  const raw = decode(bytes);
  if (raw.includes('\0')) {
    throw dataError(
      'this is not text in UTF-8, UTF-16 or Windows-1252; save the table as CSV or .xlsx',
    );
  }
  // Replacing hundreds of millions of line ends would use up the memory before they are counted.
  const lineEnd = /\r\r\n|\r\n?/g;
  for (let line = 1; lineEnd.test(raw); line++)
    if (line > MAX_LINES) throw tooLarge(`${MAX_LINES} lines`);
  // DOS programs end a file with Ctrl-Z.
  return checkLines((raw.endsWith('\x1a') ? raw.slice(0, -1) : raw).replace(lineEnd, '\n'));
}
