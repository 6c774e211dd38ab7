// Runs `volterra-qtt bench` on the machine's adapter, or on SwiftShader where it has none.
// Without flags it also redraws the manual's figures.
import { spawnSync } from 'node:child_process';
import { runWith, softwareGpuEnvironment } from './software-gpu.mjs';

const probe = `import { openGpu } from 'volterra-qtt'; (await openGpu()).destroy();`;
const hasAdapter = spawnSync(process.execPath, ['--input-type=module', '-e', probe]).status === 0;
const flags = process.argv.length > 2 ? process.argv.slice(2) : ['--figures', 'docs/figures'];
const args = ['dist/cli.js', 'bench', ...flags];
process.exitCode = runWith(hasAdapter ? {} : softwareGpuEnvironment(), process.execPath, args);
