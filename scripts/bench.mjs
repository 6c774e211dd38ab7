// Runs `volterra-qtt bench` on the machine's adapter, or on SwiftShader where it has none.
import { spawnSync } from 'node:child_process';
import { runWith, softwareGpuEnvironment } from './software-gpu.mjs';

const probe = `import { openGpu } from 'volterra-qtt'; (await openGpu()).destroy();`;
const hasAdapter = spawnSync(process.execPath, ['--input-type=module', '-e', probe]).status === 0;
const args = ['dist/cli.js', 'bench', ...process.argv.slice(2)];
process.exitCode = runWith(hasAdapter ? {} : softwareGpuEnvironment(), process.execPath, args);
