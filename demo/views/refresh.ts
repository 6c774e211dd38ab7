import { showFault } from '../controls.js';
import { byId } from '../dom.js';
import { coalesced, runJob } from '../jobs.js';
import type { Field, Store } from '../state.js';
import type { ResultOf } from '../worker/main.js';

/** Keeps a view in step with its fields while it is shown. A fault leaves the last result standing. */
export function keepFresh<J extends 'solve' | 'sweep'>(
  store: Store,
  view: J,
  fields: readonly Field[],
  show: (result: ResultOf<J>) => void | Promise<void>,
): void {
  const refresh = coalesced(
    async (signal) => {
      const { result, fault } = await runJob(view, store.state, signal);
      if ((result || fault) && store.state.view === view) showFault(fault);
      if (result) await show(result);
    },
    (busy) => (byId(view).ariaBusy = String(busy)),
  );
  store.watch(['view', 'mass', 'y0', 'tEnd', 'forcing', 'engine', ...fields], () => {
    if (store.state.view === view) refresh();
  });
}
