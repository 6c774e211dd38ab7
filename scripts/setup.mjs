// Installs and builds whatever is missing or out of date, so that every npm script works on a fresh clone.
import { execSync } from 'node:child_process';
import { isStale } from './stale.mjs';

// Standard output stays free for the results of the command that follows.
const run = (command) => execSync(command, { stdio: ['ignore', 2, 2] });

if (isStale('node_modules/.package-lock.json', ['package-lock.json'])) run('npm ci --include=dev');
if (isStale('dist/cli.js', ['src', 'assembly', 'shaders', 'bench', 'scripts', 'package-lock.json']))
  run('node scripts/build.mjs');
