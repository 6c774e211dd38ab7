import stdlibGamma from '@stdlib/math-base-special-gamma';

export const gamma: (x: number) => number = stdlibGamma;
