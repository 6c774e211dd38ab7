// Rewrites text as people type or paste it (−, ·, y², D^{0.5}, dy/dt, simple LaTeX) in the plain grammar.

/** Rewritten text. `origins[k]` is the place in the typed text that character k comes from. */
export interface PlainText {
  readonly text: string;
  readonly origins: readonly number[];
}

/** In a replacement, $1 to $9 are the pattern's groups, which keep their origins. */
type Rule = readonly [pattern: RegExp, replacement: string | ((match: string[]) => string)];

const NAME_PART = '[\\p{L}\\p{M}\\p{Nd}_₀-₉]';
export const NAME_PATTERN = `[\\p{L}_]${NAME_PART}*`;

function pattern(parts: TemplateStringsArray, ...values: string[]): RegExp {
  return new RegExp(String.raw(parts, ...values), 'dgu');
}

/** The inside of a pair of brackets, with up to `depth` more pairs in it. */
function inside(open: string, close: string, depth = 6): string {
  const other = `[^${open}${close}]`;
  return depth === 0
    ? `${other}*`
    : `(?:${other}|\\${open}${inside(open, close, depth - 1)}\\${close})*`;
}

function symbolRules(): Rule[] {
  const superscript = '[⁺⁻]?[⁰¹²³⁴-⁹]+';
  return [
    [/[^\S ]/dg, ' '],
    [/[−–]/dg, '-'],
    [/[·⋅×∗]/dg, '*'],
    [/÷/dg, '/'],
    [/≤/dg, '<='],
    [/≥/dg, '>='],
    [/≠/dg, '!='],
    [/∂/dg, 'd'],
    [pattern`√ *([\d.]+|${NAME_PATTERN}(?!${NAME_PART}|\())`, 'sqrt($1)'],
    [/√(?= *\()/dg, 'sqrt'],
    [pattern`${superscript}`, ([power]) => `^${power.normalize('NFKC').replace('−', '-')} `],
  ];
}

function latexRules(): Rule[] {
  const braced = String.raw`\{(${inside('{', '}')})\}`;
  const limit = String.raw`(\{${inside('{', '}')}\}|\\[a-zA-Z]+|\w)`;
  const fraction = String.raw`\\[dt]?frac *`;
  const greek =
    'alpha|beta|delta|epsilon|eta|theta|kappa|lambda|mu|nu|xi|rho|sigma|tau|phi|psi|omega';
  const letter = String.raw`[a-zA-Z](?:_\w)?|\\(?:${greek})(?:_\w)?`;
  const isFactor = (bracket: string): boolean =>
    /.[-+]/.test(bracket) && /\p{L}/u.test(bracket) && !/\bt\b|,/.test(bracket);
  return [
    [/\$|\\[()[\]]|\\(?:left|right|[bB]igg?[lr]?|displaystyle|limits)(?![a-zA-Z])/dg, ''],
    [/\\[,;:! ]|\\q?quad|\\(?:begin|end)\{\w+\*?\}|(?<!&)&(?!&)/dg, ' '],
    [pattern`\\(?:mathrm|mathit|text|operatorname) *${braced}`, '$1'],
    [/\\partial */dg, 'd'],
    [/\^(?:\\prime|\{(?:\\prime *)+\})/dg, ([all]) => "'".repeat(all.split('prime').length - 1)],
    [
      /\\(d{1,3})ot(?: *\{([^{}]+)\}| +(\w)|(\\[a-zA-Z]+))(_\w+|_\{\w+\})?/dg,
      ([, d]) => ` $2$3$4$5${"'".repeat(d.length)}`,
    ],
    [
      pattern`\\int *_${limit} *\^${limit}(.+?)(?<![a-zA-Z\\])d *(\\[a-zA-Z]+|[a-zA-Z])(?![a-zA-Z])`,
      ' int($3, $4, $1, $2)',
    ],
    [pattern`${fraction}\{ *(d(?:\^\S+?)?) *\} *\{ *d *(t(?:\^\S+?)?) *\}`, ' $1/d$2 '],
    [pattern`${fraction}\{ *(d${inside('{', '}')})\} *\{ *d *(t(?:\^\S+?)?) *\}`, ' $1/d$2'],
    [pattern`${fraction}${braced} *${braced}`, '(($1)/($2))'],
    [/(?<=[DI](?:_\w|_\{[^{}]*\})?)\^(\\[a-z]+)(?=_(?:t|\{t\})(?![a-z])|[^a-z_])/dg, '^{$1}'],
    [/\\(?:cdot|times)/dg, '*'],
    [/\\leq?(?![a-zA-Z])/dg, '<='],
    [/\\geq?(?![a-zA-Z])/dg, '>='],
    [/(?<!\^ *)\\gamma(?= *\()/dg, ' gamma*'],
    [/\\Gamma(?= *\()/dg, ' gamma'],
    [/\\arc(?=sin|cos|tan)/dg, ' a'],
    // r y (1 - y) is a product, where y(t - 1), f(x) and u(x, 0) are calls.
    [
      pattern`(?<!int\(.*|[\^_] *|[\\\w])(${letter}) *(?=\((${inside('(', ')')})\)(?! *\/ *dt))`,
      ([, , bracket]) => (isFactor(bracket) ? '$1*' : '$1'),
    ],
    [/(?<=_)\\([a-zA-Z]+)/dg, '$1'],
    [/\\(?!frac|int)([a-zA-Z]+)(?![a-zA-Z])/dg, ' $1'],
  ];
}

function bracketRules(): Rule[] {
  // In D^a_0 y the subscript belongs to the order's name, and D_0^f(t) is a power of the name D_0.
  const closedOrder = String.raw`\^ *(?:\{[^{}]*\}|\([^()]*\)|[\d.]+)`;
  const order = String.raw`${closedOrder}|\^ *\p{L}+(?= )`;
  const subscript = String.raw`_(?:[t0*]|\{ *(?:t|\*|0\^?\+?(?:, *t)?) *\})`;
  const operand = String.raw`(?= *[\p{L}({[])`;
  const caputo = String.raw`(?:\{\} *)?(?:_\{?0\}?)?\^\{?[Cc]\}?(?:_\{?0\}?)?|(?:\{\})?_\{?0\}?`;
  const notInName = `(?<!${NAME_PART})`;
  return [
    [pattern`(?<!(?:${NAME_PART}|[)}]) *)(?:${caputo}) *(?=[DI](?:${subscript})?\^)`, ''],
    [
      pattern`${notInName}([DI])(?:${subscript}(?=(${order}))\2|(${closedOrder})${subscript}(?!${NAME_PART}))${operand}`,
      '$1$2$3 ',
    ],
    [pattern`${notInName}D_t(?= +\p{L})`, 'D^1'],
    [pattern`_\{ *(${NAME_PART}+) *\}`, '_$1'],
    [/\(0 *\^?(?:\+|\{\+\}) *\)/dg, '(0)'],
    [pattern`\{|${notInName}\[`, '('],
    [/[}\]]/dg, ')'],
  ];
}

/** dy/dt, d^2y/dt^2, d^a y/dt^a, d/dt (…) and d(…)/dt. */
function leibnizRules(): Rule[] {
  const d = String.raw`(?<!${NAME_PART})d`;
  const order = String.raw`([\d.]+|\([^()]*\)|${NAME_PATTERN}?)`;
  const operand = String.raw`(${NAME_PATTERN})(?:\(t\))?|(\(${inside('(', ')')}\))`;
  const by = String.raw` *\/ *dt`;
  const end = String.raw`(?!${NAME_PART}|\.| *\^)`;
  return [
    [pattern`${d}${by}(?= +\p{L}| *\()`, 'D^1 '],
    [pattern`${d}\^ *${order}${by}\^ *\1${end}`, 'D^$1 '],
    [pattern`${d}\^?([23]) *(?:${operand})${by}\^?\1${end}`, ([, n]) => `$2$3${"'".repeat(+n)}`],
    [pattern`${d}\^ *${order} *(?:${operand})${by}\^ *\1${end}`, '(D^$1 $2$3)'],
    [pattern`${d} *(?:${operand})${by}${end}`, "$1$2'"],
  ];
}

function rewritten({ text, origins }: PlainText, [search, replacement]: Rule): PlainText {
  const plain = { text: '', origins: [] as number[] };
  const keep = (from: number, to: number): void => {
    plain.text += text.slice(from, to);
    plain.origins.push(...origins.slice(from, to));
  };
  let done = 0;
  for (const match of text.matchAll(search)) {
    keep(done, match.index);
    const template = typeof replacement === 'string' ? replacement : replacement(match);
    for (const [piece, group] of template.matchAll(/\$(\d)|./g)) {
      if (group) keep(...(match.indices?.[Number(group)] ?? [0, 0]));
      else {
        plain.text += piece;
        plain.origins.push(origins[match.index]);
      }
    }
    done = match.index + match[0].length;
  }
  keep(done, text.length);
  return plain;
}

/** Each group of rules with a quick test, so that plain text costs no more than these tests. */
const RULES: readonly (readonly [applies: RegExp, rules: () => Rule[]])[] = [
  [/[^ -~]/, symbolRules],
  [/[\\$]/, latexRules],
  [/[{[]|[DI](?:\^\S+)?_|\^[Cc]|0 *\^?\+ *\)/, bracketRules],
  [/\/ *dt/, leibnizRules],
];

/** Without `leibniz`, dy/dt stays the quotient of two names. */
export function plainText(typed: string, leibniz = true): PlainText {
  let plain: PlainText = { text: typed, origins: Array.from(typed.split(''), (_, k) => k) };
  for (const [applies, rules] of RULES) {
    if (!applies.test(plain.text) || (rules === leibnizRules && !leibniz)) continue;
    for (const rule of rules()) {
      // A fraction inside a fraction is only seen once the outer one is rewritten.
      for (let before = ''; before !== plain.text;) {
        before = plain.text;
        plain = rewritten(plain, rule);
      }
    }
  }
  return plain;
}
