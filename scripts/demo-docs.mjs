// The README and docs/ as pages beside the demo, so that its links need no other host.
import { cpSync, existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, join, posix } from 'node:path';
import { Marked } from 'marked';

/** A newcomer's way in, which leads the list of pages. */
const FIRST_PAGES = ['guide.md', 'fields.md', 'sweeps.md', 'fit.md'];

/** As GitHub names the anchor of a heading. */
const anchorOf = (heading) =>
  heading
    .toLowerCase()
    .replace(/[^\p{L}\d _-]/gu, '')
    .replaceAll(' ', '-');

const pageOf = (source) => source.replace(/\.md(?=#|$)/, '.html');

function render(source, sources) {
  const folder = posix.dirname(source);
  const renderer = {
    heading({ tokens, depth, text }) {
      return `<h${depth} id="${anchorOf(text)}">${this.parser.parseInline(tokens)}</h${depth}>\n`;
    },
    link({ href, tokens }) {
      const text = this.parser.parseInline(tokens);
      if (/^(https?:|#)/.test(href)) return `<a href="${href}">${text}</a>`;
      // The site has the docs, but not the source files that they point to.
      const target = posix.join(folder, href.split('#')[0]);
      const isServed = /^(docs\/|README\.md)/.test(target) && existsSync(target);
      return isServed ? `<a href="${pageOf(href)}">${text}</a>` : text;
    },
  };
  const pathTo = (file) => posix.relative(folder, file);
  const links = sources.map((to) => `<a href="${pathTo(pageOf(to))}">${basename(to, '.md')}</a>`);
  return `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="color-scheme" content="light dark">
<title>volterra-qtt: ${basename(source, '.md')}</title>
<link rel="icon" href="data:,">
<link rel="stylesheet" href="${pathTo('docs.css')}">
<nav><a href="${pathTo('index.html')}"><b>Try it</b></a>${links.join('')}</nav>
<main>${new Marked({ renderer }).parse(readFileSync(source, 'utf8'))}</main>
</html>
`;
}

export function writeDocs(outdir) {
  const isText = (file) => file.endsWith('.md');
  cpSync('docs', join(outdir, 'docs'), { recursive: true, filter: (file) => !isText(file) });
  const others = readdirSync('docs').filter((file) => isText(file) && !FIRST_PAGES.includes(file));
  const pages = [...FIRST_PAGES, ...others];
  const sources = ['README.md', ...pages.map((file) => `docs/${file}`)];
  for (const source of sources)
    writeFileSync(join(outdir, pageOf(source)), render(source, sources));
}
