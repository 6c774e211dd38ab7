// What a caller can still try when every route has failed. Advice only ever frees a choice or
// lowers a demand, so following it cannot lead back to the same failure.
import { MAX_FULL_LENGTH } from '../base/bits.js';
import { lower, noted, omit, raise, set, type Cure } from '../base/cures.js';
import { hasCode } from '../base/errors.js';
import { wantsGpu } from './options.js';
import { planGrid, type Choices, type GridRoute, type Workload } from './plan.js';
import type { Adviser } from './run-routes.js';

export function gridAdviser(choices: Choices, work: Workload): Adviser<GridRoute> {
  return ({ route, error }, failures) => {
    const inaccurate = hasCode(error, 'ACCURACY_LOST', 'NOT_CONVERGED');
    if (!inaccurate && !hasCode(error, 'RANK_LIMIT', 'SIZE_LIMIT')) return [];
    const advice: Cure[] = [];
    const tried = new Set(failures.map((failure) => failure.route.format));
    const untried = planGrid({ ...choices, format: 'auto' }, work).find(
      ({ format }) => !tried.has(format),
    );
    if (choices.format !== 'auto' && untried)
      advice.push(noted(omit('format'), `, so that '${untried.format}' is tried`));
    else if (!tried.has('full') && work.count <= MAX_FULL_LENGTH)
      advice.push(set('format', 'full'));
    else if (!tried.has('full') && work.eitherFormat)
      advice.push(noted(lower('steps', MAX_FULL_LENGTH), ', where nothing needs to compress'));
    if (wantsGpu(choices) && error.code !== 'RANK_LIMIT') advice.push(omit('device'));
    if (choices.method !== 'auto' && inaccurate) advice.push(omit('method'));
    if (route.format === 'qtt' && error.code === 'ACCURACY_LOST') advice.push(raise('tolerance'));
    return advice;
  };
}
