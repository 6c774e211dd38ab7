const FIRST_DRAW_MS = 150;
const REDRAW_MS = 60;
const CLEAR_LINE = '\r\x1b[K';

/** A bar on standard error, if that is a terminal. Quick work shows none. */
export class ProgressBar {
  private nextDraw = Date.now() + FIRST_DRAW_MS;
  private shown = false;

  constructor(private readonly wanted: boolean) {}

  update(label: string, fraction: number): void {
    const { stderr, env } = process;
    if (!this.wanted || !stderr.isTTY || env.TERM === 'dumb' || Date.now() < this.nextDraw) return;
    this.nextDraw = Date.now() + REDRAW_MS;
    const width = Math.max(0, Math.min(40, (stderr.columns || 80) - label.length - 9));
    const bar = '#'.repeat(Math.round(fraction * width)).padEnd(width, '-');
    stderr.write(`${CLEAR_LINE}${label} [${bar}] ${Math.floor(100 * fraction)}%`);
    this.shown = true;
  }

  clear(): void {
    if (this.shown) process.stderr.write(CLEAR_LINE);
    this.shown = false;
  }
}

/** Text from a file or a flag must not break the line or steer the terminal. */
export function printLine(text: string): void {
  process.stderr.write(`${text.trim().replace(/[\p{Cc}\u2028\u2029]+/gu, ' ')}\n`);
}
