export { parseFormula } from '../formula/formula.js';
