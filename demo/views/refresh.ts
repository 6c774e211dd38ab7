import { markFault } from '../controls/field.js';
import { byId } from '../dom.js';
import { coalesced } from '../jobs.js';
import { faultOf, type FieldError } from '../problem/faults.js';
import type { Field, State, Store } from '../state.js';
import { sentence } from '../text.js';

/**
 * Keeps a view in step with its fields while it is shown, and gives a function that forces an update.
 * After a fault the last plot stays, greyed out, and the figures that belong to it are hidden.
 * `update` gets a second signal, which any change aborts at once, for work that can wait.
 */
export function keepFresh(
  store: Store,
  view: 'solve' | 'sweep',
  fields: readonly Field[],
  update: (state: State, signal: AbortSignal, changed: AbortSignal) => Promise<void>,
): () => void {
  const section = byId(view);
  let unchanged = new AbortController();
  const report = (fault?: FieldError): void => {
    if (store.state.view === view) markFault(fault);
    section.classList.toggle('stale', Boolean(fault));
    byId(`${view}-failure`).textContent = fault ? `Not solved. ${sentence(fault.message)}` : '';
    for (const part of section.querySelectorAll<HTMLElement>('.result'))
      part.inert = Boolean(fault);
  };
  const refresh = coalesced(
    async (signal) => {
      const { state } = store;
      if (state.view !== view) return;
      try {
        await update(state, signal, unchanged.signal);
        report();
      } catch (error) {
        if (!signal.aborted) report(faultOf(error, state));
      }
    },
    (busy) => (section.ariaBusy = String(busy)),
  );
  store.watch(['view', 'equations', 'values', 'tEnd', ...fields], () => {
    unchanged.abort();
    unchanged = new AbortController();
    refresh();
  });
  return refresh;
}
