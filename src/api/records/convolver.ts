import type { Convolver } from '../../solvers/records/even-integral.js';
import { causalSums } from '../../solvers/toeplitz/causal-sums.js';
import { fullBackend, using } from '../backends.js';
import type { Settings } from '../options.js';
import { planDevices } from '../plan.js';
import { runRoutes } from '../run-routes.js';

/** Convolves in full format, on the device that the settings choose. */
export function convolverFor(given: Settings): Convolver {
  return async (weight, data, task) => {
    const settings = { ...given, task };
    const [sums] = await runRoutes(planDevices(settings, false), settings, ({ session }) =>
      using(fullBackend(settings, session), ({ engine }) => causalSums(engine, weight, data, task)),
    );
    return sums;
  };
}
