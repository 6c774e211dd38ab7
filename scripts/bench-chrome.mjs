// The flags, cases and output of `volterra-qtt bench`, measured in headless Chrome.
import { mkdirSync, writeFileSync } from 'node:fs';
import { Command } from 'commander';
import { build } from 'esbuild';
import { launchChromium, serve } from './chromium.mjs';

const FOLDER = '.cache/bench-chrome';

// Without tsconfig.json's paths, 'volterra-qtt' is the built package, as users get it.
const common = { bundle: true, format: 'esm', logLevel: 'warning', tsconfigRaw: {} };
mkdirSync(FOLDER, { recursive: true });
writeFileSync(`${FOLDER}/index.html`, '<!doctype html><link rel="icon" href="data:," />');
await build({ ...common, entryPoints: ['bench/page.ts'], outfile: `${FOLDER}/page.js` });
await build({
  ...common,
  stdin: {
    contents: `export { configureBench } from './src/cli/bench.ts';
      export { openFftw } from './bench/node/fftw.ts';
      export { thisMachine } from './bench/node/runner.ts';`,
    resolveDir: '.',
  },
  platform: 'node',
  packages: 'external',
  outfile: `${FOLDER}/host.js`,
});
const { configureBench, openFftw, thisMachine } = await import(`../${FOLDER}/host.js`);

/** A page with the machine's adapter, or else with SwiftShader. */
async function openPage(url, webgpu = 'hardware') {
  const browser = await launchChromium({ webgpu });
  const page = await browser.newPage();
  await page.goto(url);
  const hasHardware = await page.evaluate(async () => {
    const adapter = await navigator.gpu?.requestAdapter();
    return Boolean(adapter) && adapter.info.architecture !== 'swiftshader';
  });
  if (hasHardware || webgpu === 'software') return { browser, page };
  await browser.close();
  return openPage(url, 'software');
}

/** Calls a function of bench/page.ts. */
async function inChrome(name, args, callbacks) {
  const server = await serve(FOLDER);
  let browser, page;
  try {
    ({ browser, page } = await openPage(server.url));
    const host = {
      ...callbacks,
      fftw: async (n) => (await openFftw())(n),
      whyNoFftw: () =>
        openFftw().then(
          () => null,
          (error) => error.message,
        ),
    };
    for (const [key, call] of Object.entries(host)) await page.exposeFunction(`host_${key}`, call);
    return await page.evaluate(
      async ([keys, name, args]) => {
        window.host = Object.fromEntries(keys.map((key) => [key, window[`host_${key}`]]));
        return (await import('./page.js'))[name](...args);
      },
      [Object.keys(host), name, [thisMachine(`Chrome ${browser.version()}`), ...args]],
    );
  } finally {
    await Promise.all([browser?.close(), server.close()]);
  }
}

try {
  await configureBench(new Command('npm run bench:chrome --'), {
    name: 'chrome',
    curves: (settings, peers, progress) => inChrome('curves', [settings, peers], { progress }),
    accuracy: (budget, progress) => inChrome('accuracy', [budget], { progress }),
    targets: (only, row) => inChrome('targets', [only], { row }),
  }).parseAsync();
} catch (error) {
  console.error(`bench:chrome: ${error.message.split('\n')[0]}`);
  process.exitCode = 1;
}
