import type { FitResult } from 'volterra-qtt';
import type { Axis, Figure } from '../plot/figure.js';
import type { MeasuredRecord } from './table/record.js';

const CURVE_POINTS = 2000;
/** A log axis needs times that span this factor, or values that span a tenth of it. */
const LOG_SPAN = 100;
/** Log time also needs half of the rows, or of the curve's rise and fall, within this first share of the time. */
const EARLY = 0.05;

function callsForLogTime(elapsed: Float64Array, { solution }: FitResult): boolean {
  const positive = elapsed.filter((time) => time > 0);
  const [first, last] = [positive[0], solution.tEnd];
  if (last < LOG_SPAN * first) return false;
  const movement = (to: number): number => {
    const { y } = solution.sample(CURVE_POINTS, 'log', [first, to]);
    return y.reduce((sum, value, j) => sum + Math.abs(value - y[Math.max(0, j - 1)]), 0);
  };
  return (
    positive[positive.length >> 1] < EARLY * last || movement(EARLY * last) > movement(last) / 2
  );
}

/** The value to the second digit of its error. */
function withError(name: string, value: number, error: number): string {
  const wanted = Math.floor(Math.log10(Math.abs(value))) - Math.floor(Math.log10(error)) + 2;
  const short = (x: number, digits: number): string => {
    const rounded = Number(x.toPrecision(digits));
    return Math.abs(rounded) >= 1e6 && Number.isFinite(x)
      ? rounded.toExponential()
      : String(rounded);
  };
  const shown = short(value, Math.min(8, Math.max(2, wanted || 2)));
  return error === 0 ? `${name} = ${shown}` : `${name} = ${shown} ± ${short(error, 2)}`;
}

/** The rows and the fitted curve, above the residuals. */
export function fitFigure(
  title: string,
  record: MeasuredRecord,
  elapsed: Float64Array,
  residuals: Float64Array,
  result: FitResult,
): Figure {
  const { origin, timeName, valueName, y } = record;
  const { parameters, errors, rms, solution, warnings } = result;
  const log = callsForLogTime(elapsed, result);
  const from = elapsed.find((time) => !log || time > 0) ?? elapsed[0];
  const curve = solution.sample(CURVE_POINTS, log ? 'log' : 'linear', [from, solution.tEnd]);
  const onAxis = (times: Float64Array): Float64Array =>
    log ? times : times.map((time) => origin + time);
  const x: Axis = log
    ? { label: origin === 0 ? timeName : `${timeName} since ${origin}`, scale: 'log' }
    : { label: timeName };
  const [low, high] = [y.reduce((a, b) => Math.min(a, b)), y.reduce((a, b) => Math.max(a, b))];
  const logValues = log && low > 0 && high >= (LOG_SPAN / 10) * low;
  const values = Object.keys(parameters).map((name) =>
    withError(name, parameters[name], errors[name]),
  );
  const doubts = warnings.map(
    ({ message, reason = message }) => `Warning: ${reason.split(/:|, so /)[0]}`,
  );
  return {
    columns: 1,
    panels: [
      {
        title,
        x,
        y: { label: valueName, scale: logValues ? 'log' : 'linear' },
        series: [
          { label: 'measured', x: onAxis(elapsed), y, style: 'markers' },
          { label: 'fit', x: onAxis(curve.t), y: curve.y },
        ],
        note: [values.join('; '), ...doubts].join('. '),
      },
      {
        title: `Residuals, with root mean square ${Number(rms.toPrecision(4))}`,
        x,
        y: { label: 'measured − fit', include: [0] },
        series: [{ x: onAxis(elapsed), y: residuals, style: 'markers' }],
      },
    ],
  };
}
