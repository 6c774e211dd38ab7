// A PNG of ramp colours. It is not compressed, so that it needs neither Node's zlib nor a promise.
import { rampAt } from './palette.js';

const SIGNATURE = [0x89, 0x50, 0x4e, 0x47, 0x0d, 0x0a, 0x1a, 0x0a];
const [BIT_DEPTH, INDEXED_COLOUR] = [8, 3];
/** Index 0 is transparent, and the others are steps of the ramp. */
const SHADES = 255;
const ZLIB_HEADER = [0x78, 0x01];
const ADLER_MODULUS = 65521;

const bigEndian = (word: number): number[] => [24, 16, 8, 0].map((shift) => (word >>> shift) & 255);

function crc32(bytes: readonly number[]): number {
  let crc = ~0;
  for (const byte of bytes) {
    crc ^= byte;
    for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (crc & 1 ? 0xedb88320 : 0);
  }
  return ~crc;
}

function chunk(type: string, data: readonly number[]): number[] {
  const body = Array.from(type, (letter) => letter.charCodeAt(0)).concat(data);
  return bigEndian(data.length).concat(body, bigEndian(crc32(body)));
}

/** A zlib stream with one stored block a line. */
function stored(lines: readonly number[][]): number[] {
  let [low, high] = [1, 0];
  const blocks = lines.flatMap((line, index) => {
    for (const byte of line) high = (high + (low = (low + byte) % ADLER_MODULUS)) % ADLER_MODULUS;
    const length = [line.length & 255, line.length >> 8];
    return [
      Number(index === lines.length - 1),
      ...length,
      ...length.map((byte) => 255 - byte),
      ...line,
    ];
  });
  return ZLIB_HEADER.concat(blocks, bigEndian((high << 16) | low));
}

/** `rows` run from the top, and hold levels from 0 to 1. One that is not finite leaves a gap. */
export function pngUrl(rows: readonly (readonly number[])[]): string {
  const shade = (level: number): number =>
    Number.isFinite(level) ? 1 + Math.round(Math.max(0, Math.min(1, level)) * (SHADES - 1)) : 0;
  const ramp = Array.from({ length: SHADES }, (_, k) => rampAt(k / (SHADES - 1)));
  const size = [rows[0].length, rows.length].flatMap(bigEndian);
  const bytes = SIGNATURE.concat(
    chunk('IHDR', [...size, BIT_DEPTH, INDEXED_COLOUR, 0, 0, 0]),
    chunk('PLTE', [0, 0, 0, ...ramp.flat()]),
    chunk('tRNS', [0]),
    // Each line starts with its filter, of which 0 is none.
    chunk('IDAT', stored(rows.map((row) => [0, ...row.map(shade)]))),
    chunk('IEND', []),
  );
  return `data:image/png;base64,${btoa(bytes.map((byte) => String.fromCharCode(byte)).join(''))}`;
}
