export interface Complex {
  readonly re: number;
  readonly im: number;
}

export function complex(re: number, im = 0): Complex {
  return { re, im };
}

/** a + weight · b */
export function plus(a: Complex, b: Complex, weight = 1): Complex {
  return { re: a.re + weight * b.re, im: a.im + weight * b.im };
}

export function scaled(a: Complex, factor: number): Complex {
  return { re: factor * a.re, im: factor * a.im };
}

export function product(a: Complex, b: Complex): Complex {
  return { re: a.re * b.re - a.im * b.im, im: a.re * b.im + a.im * b.re };
}

export function conjugate(a: Complex): Complex {
  return { re: a.re, im: -a.im };
}

export function quotient(a: Complex, b: Complex): Complex {
  return scaled(product(a, conjugate(b)), 1 / (b.re * b.re + b.im * b.im));
}

export function polar(size: number, angle: number): Complex {
  return { re: size * Math.cos(angle), im: size * Math.sin(angle) };
}

export function modulus(a: Complex): number {
  return Math.hypot(a.re, a.im);
}

/** A real power series at s. */
export function seriesAt(series: ArrayLike<number>, s: Complex): Complex {
  let [re, im] = [0, 0];
  for (let k = series.length - 1; k >= 0; k--) {
    const next = re * s.re - im * s.im + series[k];
    im = re * s.im + im * s.re;
    re = next;
  }
  return { re, im };
}

export function exp({ re, im }: Complex): Complex {
  return polar(Math.exp(re), im);
}

/** e^a - 1, accurate for small a too. */
export function expm1({ re, im }: Complex): Complex {
  return {
    re: Math.expm1(re) * Math.cos(im) - 2 * Math.sin(im / 2) ** 2,
    im: Math.exp(re) * Math.sin(im),
  };
}

export function log(a: Complex): Complex {
  const square = a.re * a.re + a.im * a.im;
  // Math.hypot is slow, and needed only where the square leaves the range of doubles.
  const re = square > 1e-300 && square < Infinity ? Math.log(square) / 2 : Math.log(modulus(a));
  return { re, im: Math.atan2(a.im, a.re) };
}
