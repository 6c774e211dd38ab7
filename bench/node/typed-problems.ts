// The standard test problems as a user types them, by their names in test/fixtures/test-problems.json.
export interface TypedProblem {
  readonly name: string;
  readonly texts: readonly string[];
  readonly parameters?: Readonly<Record<string, number>>;
}

const DIETHELM_FORD_FREED = [
  'D^a y = 40320/gamma(9 - a)*t^(8 - a) - 3*gamma(5 + a/2)/gamma(5 - a/2)*t^(4 - a/2) + 9/4*gamma(a + 1) + (3/2*t^(a/2) - t^4)^3 - abs(y)^(3/2)',
];
const BRUSSELATOR = ['D^a x = 1 - 4*x + x^2*y', 'D^b y = 3*x - x^2*y'];

export const TYPED_PROBLEMS: readonly TypedProblem[] = [
  { name: 'diethelm-ford-freed-0.5', texts: DIETHELM_FORD_FREED, parameters: { a: 0.5 } },
  { name: 'relaxation', texts: ['D^0.6 y = -10*y'] },
  { name: 'stiff-pair', texts: ['D^0.5 x = -50*x', 'D^0.5 y = -49*x - y'] },
  { name: 'brusselator', texts: BRUSSELATOR, parameters: { a: 0.7, b: 0.7 } },
  { name: 'brusselator-two-orders', texts: BRUSSELATOR, parameters: { a: 1.3, b: 0.8 } },
  {
    name: 'lorenz',
    texts: ['D^a x = 10*(y - x)', 'D^a y = x*(28 - z) - y', 'D^a z = x*y - 8/3*z'],
    parameters: { a: 0.99 },
  },
  { name: 'diethelm-ford-freed-1.25', texts: DIETHELM_FORD_FREED, parameters: { a: 1.25 } },
  { name: 'nonlinear-multi-term', texts: ["y'' + 2*D^1.5 y + 0.5*y = t^2 - abs(y)^(3/2)"] },
  { name: 'bagley-torvik', texts: ["y'' + D^1.5 y + y = 8*(t <= 1)"] },
  { name: 'long-interval', texts: ["y''' + D^2.5 y + y'' + 4*y' + D^0.5 y + 4*y = 6*cos(t)"] },
];
