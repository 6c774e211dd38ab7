import { mkdirSync, writeFileSync } from 'node:fs';
import { renderFigure, type Figure } from '../src/plot/figure.js';
import { accuracyFigure } from './accuracy.js';
import { compressionFigure } from './compression.js';
import { decayFigure } from './decay.js';
import { laplaceErrorFigure, laplaceFigure } from './laplace.js';
import { ranksFigure } from './ranks.js';

const FOLDER = 'docs/figures';
const FIGURES: Record<string, () => Promise<Figure>> = {
  decay: decayFigure,
  ranks: ranksFigure,
  compression: compressionFigure,
  accuracy: accuracyFigure,
  laplace: laplaceFigure,
  'laplace-error': laplaceErrorFigure,
};

const known = Object.keys(FIGURES);
const asked = process.argv.slice(2);
const unknown = asked.find((name) => !known.includes(name));
if (unknown !== undefined) {
  console.error(`there is no figure '${unknown}'; choose from ${known.join(', ')}`);
  process.exit(2);
}

mkdirSync(FOLDER, { recursive: true });
for (const name of asked.length > 0 ? asked : known) {
  const path = `${FOLDER}/${name}.svg`;
  writeFileSync(path, renderFigure(await FIGURES[name]()));
  console.log(path);
}
