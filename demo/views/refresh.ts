import { markFault } from '../controls/text-input.js';
import { byId } from '../dom.js';
import { coalesced } from '../jobs.js';
import { faultOf, InputError } from '../problem/faults.js';
import type { State, StateKey, Store } from '../state.js';
import { sentence } from '../text.js';

/** One update of a view. */
export interface Run {
  /** Aborted by the Stop button, and by a change of the inputs once the run has had a moment to finish. */
  readonly signal: AbortSignal;
  /** Aborted at once by any change, for work that can wait. */
  readonly changed: AbortSignal;
  readonly progress: (fraction: number) => void;
  /** Says that the view now shows a part of this run's result, which then outlasts a stop. */
  readonly showing: () => void;
}

/**
 * Keeps a view in step with its inputs while it is shown, and gives a function that forces an update.
 * After a fault the last plot stays, greyed out, without its title and its figures.
 */
export function keepFresh(
  store: Store,
  view: 'solve' | 'field' | 'sweep',
  keys: readonly StateKey[],
  update: (state: State, run: Run) => Promise<void>,
): () => void {
  const section = byId(view);
  const [bar, stop] = [section.querySelector('progress'), document.getElementById(`${view}-stop`)];
  let unchanged = new AbortController();
  let running: AbortController | undefined;

  const report = (fault?: InputError): void => {
    if (store.state.view === view) markFault(fault);
    const title = document.getElementById(`${view}-title`);
    if (fault && title) title.textContent = section.ariaLabel;
    section.classList.toggle('stale', Boolean(fault));
    byId(`${view}-failure`).textContent = fault ? `Not solved. ${sentence(fault.message)}` : '';
    for (const part of section.querySelectorAll<HTMLElement>('.result'))
      part.inert = Boolean(fault);
  };
  const offer = (action?: 'Stop' | 'Solve again'): void => {
    if (stop) [stop.hidden, stop.textContent] = [!action, action ?? ''];
  };
  const progress = (fraction: number): void => {
    if (bar) bar.value = fraction;
  };

  const refresh = coalesced(
    async (outdated) => {
      const { state } = store;
      if (state.view !== view) return;
      const controller = (running = new AbortController());
      outdated.addEventListener('abort', () => controller.abort());
      const { signal } = controller;
      let isShowing = false;
      const showing = (): void => {
        if (!isShowing) report();
        isShowing = true;
      };
      progress(0);
      offer('Stop');
      try {
        await update(state, { signal, changed: unchanged.signal, progress, showing });
        report();
      } catch (error) {
        if (!signal.aborted) report(faultOf(error, state));
        else if (!outdated.aborted && !isShowing) report(new InputError('', 'you stopped it'));
      } finally {
        running = undefined;
        offer(signal.aborted ? 'Solve again' : undefined);
      }
    },
    (busy) => (section.ariaBusy = String(busy)),
  );
  stop?.addEventListener('click', () => (running ? running.abort() : refresh()));
  store.watch(['view', 'equations', 'values', 'tEnd', ...keys], () => {
    unchanged.abort();
    unchanged = new AbortController();
    refresh();
  });
  return refresh;
}
