// Type-checks and runs the code blocks of the manual and of the doc comments against the built package.
import {
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import { transformSync } from 'esbuild';
import { beforeAll, describe, expect, test } from 'vitest';
import { hasChromium, launchChromium, serve } from '../../scripts/chromium.mjs';
import { unavailable } from '../support/gpu-skip.js';
import { gpuTest } from '../support/gpu.js';
import { read, ROOT, run, temporaryFolder, typeErrors } from './support.js';

const FENCED = /^ *```(.*)\n([^]*?)^ *```$/gm;

const filesIn = (top, extension) =>
  readdirSync(join(ROOT, top), { recursive: true })
    .filter((file) => file.endsWith(extension))
    .map((file) => join(top, file));
const pages = ['README.md', ...filesIn('docs', '.md')];

function blocksOf(file) {
  const text = file.endsWith('.md') ? read(file) : read(file).replace(/^ *\* ?/gm, '');
  return [...text.matchAll(FENCED)].map(({ 1: language, 2: code, index }) => {
    const name = `${file}:${text.slice(0, index).split('\n').length}`;
    return { name, language, code };
  });
}
const blocks = [...pages, ...filesIn('src', '.ts')].flatMap(blocksOf);
const blocksIn = (...wanted) => blocks.filter(({ language }) => wanted.includes(language));
const testFor = ({ code }) => (/openGpu|'gpu'|--device gpu/.test(code) ? gpuTest : test);

const app = temporaryFolder();
const bin = join(app, 'node_modules/.bin');
beforeAll(() => {
  mkdirSync(bin, { recursive: true });
  symlinkSync(ROOT, join(app, 'node_modules/volterra-qtt'));
  symlinkSync(join(ROOT, 'dist/cli.js'), join(bin, 'volterra-qtt'));
  writeFileSync(
    join(app, 'package.json'),
    JSON.stringify({ type: 'module', dependencies: { 'volterra-qtt': '*' } }),
  );
});

test('every block is of a kind that is run, or text', () => {
  const others = blocks.filter(
    ({ language }) => !['ts', 'js', 'sh', 'html', 'text'].includes(language),
  );
  expect(others.map(({ name }) => name)).toEqual([]);
});

describe('ts and js blocks', () => {
  const NUMBER = String.raw`-?\d+(?:\.\d+)?(?:e[-+]?\d+)?`;
  const STATED = new RegExp(
    String.raw`console\.log\((.*)\); // (?:.* = )?(${NUMBER}(?:(?:\.\.\.|…)?,? ${NUMBER})*)(?:\.\.\.|…)?$`,
    'gm',
  );
  /** A comment of plain numbers after `console.log(...)` becomes a check of what it prints. */
  const withChecks = (code) =>
    code.replace(STATED, (_, printed, stated) => {
      const numbers = stated.match(new RegExp(NUMBER, 'g'));
      return `expectPrinted(${JSON.stringify(numbers)}, ${printed});`;
    });

  const examples = blocksIn('ts', 'js');
  const fileOf = ({ name }, extension) => join(app, `${name.replace(/\W/g, '-')}.${extension}`);
  const files = (extension) => examples.map((block) => fileOf(block, extension));
  let errors;

  beforeAll(async () => {
    for (const block of examples) {
      writeFileSync(fileOf(block, 'ts'), block.code);
      const { code } = transformSync(withChecks(block.code), { loader: 'ts' });
      writeFileSync(fileOf(block, 'js'), code);
    }
    const runner = join(ROOT, 'test/release/run-examples.js');
    const output = await run(app, process.execPath, [runner, ...files('js')]);
    errors = JSON.parse(output.split('\n').at(-1));
  });

  test('pass strict type checks', () => {
    const settings = {
      module: 'nodenext',
      lib: ['es2023', 'dom'],
      types: ['node'],
      typeRoots: ['node_modules/@types'],
      skipLibCheck: true,
    };
    expect(
      typeErrors(
        blocksIn('ts').map((block) => fileOf(block, 'ts')),
        settings,
      ),
    ).toBe('');
  });

  for (const block of examples) {
    testFor(block)(`${block.name} runs`, () => expect(errors[fileOf(block, 'js')]).toBeNull());
  }
});

describe('sh blocks', () => {
  const NPM_LINE = /^ *(?:\w+=\S+ +)*npm +(?:run +(\S+)|(\S+)).*/gm;
  const { scripts } = JSON.parse(read('package.json'));

  for (const block of blocksIn('sh')) {
    testFor(block)(`${block.name} runs`, async () => {
      // npm's lines need the checkout, so they are only checked.
      for (const [, script, verb] of block.code.matchAll(NPM_LINE)) {
        if (script) expect(Object.keys(scripts)).toContain(script);
        else expect(['init', 'install', 'ci', 'pack', 'start', 'test']).toContain(verb);
      }
      const lines = block.code.replace(NPM_LINE, '');
      const args = ['--norc', '-euo', 'pipefail', '-c', lines];
      await run(mkdtempSync(join(app, 'run-')), 'bash', args, {
        PATH: [bin, join(ROOT, 'node_modules/.bin'), process.env.PATH].join(delimiter),
        DENO_DIR: join(app, 'deno'),
        DENO_NO_UPDATE_CHECK: '1',
        npm_config_offline: 'true',
      });
    });
  }
});

const PAGES = 'each page shows the value that its comment states';
if (!hasChromium()) unavailable(PAGES, 'there is no Chrome');
else {
  test(PAGES, async ({ onTestFinished }) => {
    const [server, browser] = [await serve(app), await launchChromium()];
    onTestFinished(() => Promise.all([server.close(), browser.close()]));
    expect(blocksIn('html')).not.toEqual([]);
    for (const { code } of blocksIn('html')) {
      writeFileSync(join(app, 'index.html'), code);
      const page = await browser.newPage();
      await page.goto(server.url);
      const shown = await page.locator('output:not(:empty)').textContent({ timeout: 150_000 });
      expect(shown).toBe(code.match(/\.value = .*; \/\/ (.*)/)[1]);
    }
  });
}

const proseOf = (page) => read(page).replace(FENCED, '');

/** As GitHub makes them of headings. */
const anchorsOf = (page) =>
  [...proseOf(page).matchAll(/^#+ (.*)/gm)].map(([, heading]) =>
    heading
      .toLowerCase()
      .replace(/[^\p{L}\p{N} _-]/gu, '')
      .replaceAll(' ', '-'),
  );

test.each(pages)('the links and images of %s lead somewhere', (page) => {
  const links = proseOf(page)
    .replace(/`[^`\n]*`/g, '')
    .matchAll(/\]\(([^)\s]+)|(?:src|href)="([^"]+)|^\[[^\]]+\]: (\S+)/gm);
  const isBroken = (link) => {
    const [path, anchor] = link.split('#');
    const target = path ? join(dirname(page), path) : page;
    if (!existsSync(join(ROOT, target))) return true;
    return anchor && target.endsWith('.md') && !anchorsOf(target).includes(anchor);
  };
  const relative = [...links]
    .map((match) => match.slice(1).find(Boolean))
    .filter((link) => !/^[a-z]+:/.test(link));
  expect(relative.filter(isBroken)).toEqual([]);
});
