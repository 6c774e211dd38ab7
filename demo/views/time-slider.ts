// Picks one of a growing list of frames, by hand or as a film.

const FRAME_MS = 80;

export interface TimeSlider {
  index(): number;
  /** The slider stays on the newest frame, unless the visitor has left it on an earlier one. */
  setCount(count: number): void;
}

/** Calls `draw` at most once for each repaint of the screen. */
export function timeSlider(
  slider: HTMLInputElement,
  play: HTMLElement,
  draw: () => void,
): TimeSlider {
  let chosen = Infinity;
  let request = 0;
  let timer: ReturnType<typeof setInterval> | undefined;
  const last = (): number => Number(slider.max);
  const redraw = (): void => {
    slider.valueAsNumber = Math.min(chosen, last());
    request ||= requestAnimationFrame(() => {
      request = 0;
      draw();
    });
  };
  const pause = (): void => {
    clearInterval(timer);
    [timer, play.textContent] = [undefined, 'Play'];
  };
  const choose = (index: number): void => {
    chosen = index < last() ? index : Infinity;
    if (chosen === Infinity) pause();
    redraw();
  };

  slider.addEventListener('input', () => {
    pause();
    choose(slider.valueAsNumber);
  });
  play.addEventListener('click', () => {
    if (timer !== undefined) return pause();
    play.textContent = 'Pause';
    timer = setInterval(() => choose(chosen + 1), FRAME_MS);
    if (chosen >= last()) choose(0);
  });
  return {
    index: () => slider.valueAsNumber,
    setCount(count) {
      slider.max = String(count - 1);
      redraw();
    },
  };
}
