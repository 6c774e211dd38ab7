import { spawnSync } from 'node:child_process';
import * as fs from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { afterEach, beforeEach, expect } from 'vitest';

const COMMAND = fileURLToPath(new URL('../../dist/cli.js', import.meta.url));

/** A fresh folder for each test, in which the command runs. */
export let cwd;
beforeEach(() => void (cwd = fs.mkdtempSync(join(tmpdir(), 'volterra-qtt-'))));
afterEach(() => fs.rmSync(cwd, { recursive: true }));
export const put = (name, text) => fs.writeFileSync(join(cwd, name), text);
export const get = (name) => fs.readFileSync(join(cwd, name), 'utf8');

/** Splits at spaces outside double quotes, as a shell does. */
export const wordsOf = (line) =>
  line.match(/"[^"]*"|[^ ]+/g).map((word) => word.replace(/^"|"$/g, ''));
export const words = (line) => [COMMAND, ...wordsOf(line)];
export const run = (line, input) =>
  spawnSync(process.execPath, words(line), { cwd, input, encoding: 'utf8' });

export function columns(csv, expected = 't,y') {
  const [header, ...rows] = csv.trimEnd().split('\n');
  expect(header).toBe(expected);
  const cells = rows.map((row) => row.split(',').map(Number));
  return Object.fromEntries(header.split(',').map((name, k) => [name, cells.map((row) => row[k])]));
}

export function result(line, header) {
  const { status, stdout, stderr } = run(line);
  expect(status, stderr).toBe(0);
  return { ...columns(stdout, header), stderr };
}
