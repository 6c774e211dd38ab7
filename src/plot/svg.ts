export const FONT_SIZE = 12;

type Attributes = Record<string, string | number | undefined>;

/** Also replaces what XML cannot hold at all: control characters and lone surrogates. */
export function escapeText(text: string): string {
  return text
    .replace(/[\p{Cc}\p{Cs}\ufffe\uffff]/gu, ' ')
    .replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

export function pixels(value: number): number {
  return Math.round(value * 100) / 100;
}

export function element(name: string, attributes: Attributes, markup = ''): string {
  const list = Object.entries(attributes).flatMap(([key, value]) =>
    value === undefined
      ? []
      : ` ${key}="${typeof value === 'number' ? pixels(value) : escapeText(value)}"`,
  );
  return `<${name}${list.join('')}${markup === '' ? '/>' : `>${markup}</${name}>`}`;
}

export function textAt(x: number, y: number, text: string, attributes: Attributes = {}): string {
  return element('text', { x, y, ...attributes }, escapeText(text));
}

/** A generous guess, since the font is the viewer's. */
export function textWidth(text: string, size = FONT_SIZE): number {
  return 0.6 * size * text.length;
}

export function shortened(text: string, width: number, size = FONT_SIZE): string {
  const fitting = Math.floor(width / textWidth(' ', size));
  return text.length <= fitting ? text : `${text.slice(0, fitting - 1)}…`;
}

export function wrapped(text: string, width: number): string[] {
  const lines: string[] = [];
  for (const word of text.split(/\s+/).filter(Boolean)) {
    const longer = `${lines.at(-1)} ${word}`;
    if (lines.length > 0 && textWidth(longer) <= width) lines[lines.length - 1] = longer;
    else lines.push(shortened(word, width));
  }
  return lines;
}
