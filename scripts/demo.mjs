// Builds the demo and serves it on localhost: `node scripts/demo.mjs [PORT]`.
import { serve } from './chromium.mjs';
import { buildDemo } from './demo-build.mjs';

const folder = await buildDemo();
const { url } = await serve(folder, Number(process.argv[2] ?? 8080)).catch((error) => {
  if (error.code !== 'EADDRINUSE') throw error;
  return serve(folder);
});
console.log(`The demo is at ${url} (Ctrl-C stops it)`);
