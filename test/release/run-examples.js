// Runs the modules named on the command line in turn, and prints `{ [module]: its error, or null }`.
import { mkdtempSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';

const numbersIn = (value) =>
  typeof value === 'object' ? Object.values(value).flatMap(numbersIn) : [Number(value)];

/** A whole number must be right but for round-off, and any other to a unit in its last digit. */
function agrees(text, value) {
  const [, decimals, exponent] = text.match(/(?:\.(\d+))?(?:e(.+))?$/);
  const isWhole = !decimals && !exponent;
  const unit = 10 ** (Number(exponent ?? 0) - (decimals?.length ?? 0));
  return Math.abs(value - text) <= (isWhole ? 1e-9 * Math.max(1, Math.abs(text)) : unit);
}

globalThis.expectPrinted = (stated, ...printed) => {
  const values = numbersIn(printed);
  if (values.length !== stated.length || !stated.every((text, k) => agrees(text, values[k]))) {
    throw new Error(`a comment states ${stated.join(', ')}, but ${values.join(', ')} is printed`);
  }
};
console.log = console.table = () => undefined;

const errors = {};
for (const file of process.argv.slice(2)) {
  process.chdir(mkdtempSync(join(dirname(file), 'run-')));
  errors[file] = await import(pathToFileURL(file)).then(
    () => null,
    (error) => String(error?.stack ?? error),
  );
}
process.stdout.write(`\n${JSON.stringify(errors)}`);
