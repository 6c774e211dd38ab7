import { spawnSync } from 'node:child_process';
import * as fs from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { Command } from 'commander';
import { afterEach, beforeEach, expect } from 'vitest';
import { errorText, wordFor } from '../../src/cli/messages.js';
import { addSolveCommand } from '../../src/cli/solve/command.js';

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

/** The error of `solve` with these arguments, without the cost of a process. */
export function refusal(line) {
  const program = new Command();
  addSolveCommand(program);
  wordFor(program.commands[0]);
  return program.parseAsync(wordsOf(`solve ${line}`), { from: 'user' }).then(() => '', errorText);
}

/** The corners of each line of a plot, in pixels from the top left of its frame. */
export const linesOf = (svg) =>
  [...svg.matchAll(/<path d="([^"]*)" fill="none" stroke="([^"]*)"/g)].map(([, d, colour]) => ({
    colour,
    points: [...d.matchAll(/[ML]([-\d.]+) ([-\d.]+)/g)].map(([, x, y]) => [Number(x), Number(y)]),
  }));
