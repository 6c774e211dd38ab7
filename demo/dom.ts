// Text reaches the page through textContent and value alone, never as markup.
import { sentence, type Fact } from './text.js';

export function byId<E extends HTMLElement = HTMLElement>(id: string): E {
  return document.getElementById(id) as E;
}

export function create<K extends keyof HTMLElementTagNameMap>(
  tag: K,
  properties: Partial<HTMLElementTagNameMap[K]> = {},
  ...children: (Node | string)[]
): HTMLElementTagNameMap[K] {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

export function download(name: string, type: string, text: string): void {
  const href = URL.createObjectURL(new Blob([text], { type }));
  create('a', { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 10_000);
}

export function downloadCsv(name: string, rows: readonly (readonly (string | number)[])[]): void {
  download(name, 'text/csv', rows.map((row) => `${row.join(',')}\n`).join(''));
}

export function styleValue(name: string, element = document.documentElement): string {
  return getComputedStyle(element).getPropertyValue(`--${name}`).trim();
}

/** Calls `redraw` when the element's width or the colour scheme changes. */
export function onLookChange(element: HTMLElement, redraw: () => void): void {
  let width = element.clientWidth;
  new ResizeObserver(() => {
    if (element.clientWidth === width) return;
    width = element.clientWidth;
    requestAnimationFrame(redraw);
  }).observe(element);
  matchMedia('(prefers-color-scheme: dark)').addEventListener('change', redraw);
}

export function showFacts(list: HTMLElement, facts: readonly Fact[]): void {
  list.replaceChildren(
    ...facts.map(([name, value, note]) =>
      create(
        'div',
        {},
        create('dt', {}, name),
        create('dd', {}, create('strong', {}, value), create('small', {}, note)),
      ),
    ),
  );
}

export function showWarnings(list: HTMLElement, warnings: readonly string[]): void {
  list.replaceChildren(...warnings.map((text) => create('li', {}, sentence(text))));
}

/** Tells of something that holds for the whole page. */
export function announce(text: string): void {
  Object.assign(byId('notice'), { textContent: text, hidden: false });
}
