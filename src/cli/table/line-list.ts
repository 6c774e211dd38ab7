const LISTED_RUNS = 4;

/** As in "lines 2-4, 9 and 31 more". */
export function listLines(lines: readonly number[]): string {
  const runs: [first: number, last: number][] = [];
  let listed = 0;
  for (const line of lines.toSorted((a, b) => a - b)) {
    const run = runs.at(-1);
    if (run?.[1] === line - 1) run[1] = line;
    else if (runs.length < LISTED_RUNS) runs.push([line, line]);
    else break;
    listed++;
  }
  const text = runs.map(([first, last]) => (first === last ? first : `${first}-${last}`));
  const more = listed < lines.length ? ` and ${lines.length - listed} more` : '';
  return `${lines.length > 1 ? 'lines' : 'line'} ${text.join(', ')}${more}`;
}
