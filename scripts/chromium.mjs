// Headless Chromium and a static server, for the tests, the benchmarks and the demo.
import { existsSync, writeFileSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { createServer } from 'node:http';
import { delimiter, extname, join, resolve, sep } from 'node:path';
import { chromium } from 'playwright-core';
import {
  cachedFolder,
  hasBundledBinaries,
  libraryPathWith,
  readBundled,
  SWIFTSHADER_TOGGLE,
  untarBundled,
} from './software-gpu.mjs';

const OFFLINE = [
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-domain-reliability',
  '--disable-quic',
  '--disable-sync',
  '--no-first-run',
  '--no-pings',
];

const WEBGPU = {
  software: [
    '--enable-unsafe-webgpu',
    '--use-webgpu-adapter=swiftshader',
    `--${SWIFTSHADER_TOGGLE}`,
  ],
  hardware: [
    '--enable-unsafe-webgpu',
    '--enable-gpu',
    '--ignore-gpu-blocklist',
    ...(process.platform === 'linux' ? ['--enable-features=Vulkan', '--use-angle=vulkan'] : []),
  ],
  none: ['--disable-gpu', '--disable-features=WebGPUService'],
};

// Lets a canvas show what SwiftShader drew.
const SOFTWARE_CANVAS = [
  '--enable-features=Vulkan',
  '--use-vulkan=swiftshader',
  '--use-angle=swiftshader',
  '--enable-unsafe-swiftshader',
];

function installedChrome() {
  const { PATH = '', PROGRAMFILES, LOCALAPPDATA } = process.env;
  const names = ['google-chrome', 'google-chrome-stable', 'chromium', 'chromium-browser'];
  return [
    ...names.flatMap((name) => PATH.split(delimiter).map((folder) => join(folder, name))),
    '/Applications/Google Chrome.app/Contents/MacOS/Google Chrome',
    '/Applications/Chromium.app/Contents/MacOS/Chromium',
    ...[PROGRAMFILES, LOCALAPPDATA]
      .filter(Boolean)
      .map((folder) => join(folder, 'Google/Chrome/Application/chrome.exe')),
  ].find(existsSync);
}

/** The package also holds NSS and fonts, so the browser needs nothing from the system. */
function bundledChrome() {
  const folder = cachedFolder('chromium', (target) => {
    writeFileSync(join(target, 'chromium'), readBundled('chromium'), { mode: 0o755 });
    for (const name of ['swiftshader', 'al2023', 'fonts']) untarBundled(name, target);
    const fonts = '<dir prefix="relative">fonts</dir><cachedir prefix="xdg">fontconfig</cachedir>';
    writeFileSync(join(target, 'fonts.conf'), `<fontconfig>${fonts}</fontconfig>`);
  });
  const env = { ...process.env, LD_LIBRARY_PATH: libraryPathWith(join(folder, 'lib')) };
  if (!existsSync('/etc/fonts/fonts.conf')) env.FONTCONFIG_PATH = folder;
  return { executablePath: join(folder, 'chromium'), env };
}

export function hasChromium() {
  return Boolean(process.env.CHROME_PATH || installedChrome() || hasBundledBinaries);
}

/** A Playwright browser: CHROME_PATH, or else an installed Chrome, or else the bundled one. */
export async function launchChromium({ webgpu = 'software' } = {}) {
  if (!Object.hasOwn(WEBGPU, webgpu)) {
    throw new Error(`webgpu must be one of ${Object.keys(WEBGPU).join(', ')}; got ${webgpu}`);
  }
  if (!hasChromium()) throw new Error('found no Chrome: install it, or set CHROME_PATH');
  const executablePath = process.env.CHROME_PATH || installedChrome();
  const canvas = webgpu === 'software' && process.platform === 'linux' ? SOFTWARE_CANVAS : [];
  return chromium.launch({
    ...(executablePath ? { executablePath } : bundledChrome()),
    args: [...OFFLINE, ...WEBGPU[webgpu], ...canvas],
  });
}

const TYPES = {
  '.html': 'text/html; charset=utf-8',
  '.js': 'text/javascript',
  '.mjs': 'text/javascript',
  '.css': 'text/css',
  '.json': 'application/json',
  '.svg': 'image/svg+xml',
  '.png': 'image/png',
  '.wasm': 'application/wasm',
};

/** Serves a folder on localhost, which WebGPU counts as secure. Gives `{ url, close }`; `url` ends in a slash. */
export async function serve(folder, port = 0) {
  const root = resolve(folder);
  const server = createServer(async (request, response) => {
    try {
      const path = decodeURIComponent(new URL(request.url, 'http://localhost').pathname);
      const file = join(root, path.endsWith('/') ? `${path}index.html` : path);
      if (!file.startsWith(root + sep)) throw new Error('outside the folder');
      const body = await readFile(file);
      response.writeHead(200, { 'content-type': TYPES[extname(file)] ?? 'text/plain' }).end(body);
    } catch {
      response.writeHead(404).end('not found');
    }
  });
  await new Promise((done, fail) => server.once('error', fail).listen(port, '127.0.0.1', done));
  return {
    url: `http://localhost:${server.address().port}/`,
    close: () => new Promise((done) => server.close(() => done()).closeAllConnections()),
  };
}
