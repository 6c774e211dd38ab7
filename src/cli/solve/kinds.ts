// Which flags go with which kind of solve.
import type { Command, Option } from 'commander';
import { usageError } from '../errors.js';
import { wordFor } from '../messages.js';
import { tableOptions } from '../table/flags.js';
import type { SolveFlags } from './flags.js';

type Key = keyof SolveFlags;

/** Curves are solved one by one. A batch is a sweep whose members are solved together. */
export type Kind = 'curves' | 'batch' | 'peaks' | 'field';

interface Rules {
  readonly title: string;
  readonly refused: readonly Key[];
  /** The flags for options of the library that have another name. */
  readonly otherNames?: Readonly<Record<string, string>>;
}

const ONE_BY_ONE: readonly Key[] = [
  ...(['steps', 'maxStep', 'format', 'method', 'epsilon', 'convolution'] as const),
  ...(['precision', 'maxRank', 'resample', 'phase'] as const),
];

function rulesOf(kind: Kind, { samples }: SolveFlags): Rules {
  if (kind === 'curves') return { title: 'one equation', refused: [] };
  if (kind === 'batch') return { title: 'a sweep of two parameters', refused: ONE_BY_ONE };
  if (kind === 'peaks') {
    return {
      title: '--peaks',
      refused: [...ONE_BY_ONE, 'at', 'samples', 'spacing'],
      otherNames: { 'peaks.of': '--peaks', 'peaks.count': '--peak-count' },
    };
  }
  return {
    title: 'a field',
    refused: [
      ...ONE_BY_ONE,
      'sweep',
      'past',
      'breakpoints',
      'forcingFile',
      'alpha',
      'mass',
      'forcing',
    ],
    otherNames: { initial: '--y0', times: samples === undefined ? '--at' : '--samples' },
  };
}

/** Each flag on the left needs the one on the right. */
const COMPANIONS: readonly (readonly [readonly Key[], Key])[] = [
  [['boundary', 'cells', 'seed', 'slice'], 'domain'],
  [['peaks'], 'sweep'],
  [['peakCount'], 'peaks'],
  [['logX', 'logY', 'phase', 'slice'], 'plot'],
];

function firstGiven(
  command: Command,
  flags: SolveFlags,
  keys: readonly string[],
): Option | undefined {
  return command.options.find(
    (one) => keys.includes(one.attributeName()) && one.attributeName() in flags,
  );
}

export function checkCompanions(command: Command, flags: SolveFlags): void {
  for (const [keys, needed] of COMPANIONS) {
    const given = firstGiven(command, flags, keys);
    if (given && !(needed in flags)) throw usageError(`${given.long} needs --${needed}`);
  }
  if (flags.forcingFile !== undefined || flags.table) return;
  const keys = tableOptions().map((option) => option.attributeName());
  const stray = firstGiven(
    command,
    flags,
    keys.filter((key) => key !== 'from' || flags.peaks === undefined),
  );
  if (!stray) return;
  const hint = { '--step': '; the number of steps is --steps', '--from': ' or --peaks' }[
    stray.long ?? ''
  ];
  throw usageError(
    `${stray.long} needs ${flags.domain ? '--table' : `--forcing-file${hint ?? ''}`}`,
  );
}

export function refusedFlag(kind: Kind, command: Command, flags: SolveFlags): Option | undefined {
  return firstGiven(command, flags, rulesOf(kind, flags).refused);
}

/** Refuses the flags that do not apply, and keeps cures from naming them. */
export function useFlagsOf(kind: Kind, command: Command, flags: SolveFlags): void {
  const { title, refused, otherNames } = rulesOf(kind, flags);
  const stray = refusedFlag(kind, command, flags);
  if (stray) {
    const cure = stray.long === '--forcing-file' ? 'use --table NAME=FILE' : 'leave it out';
    throw usageError(`${stray.long} does not apply to ${title}; ${cure}`);
  }
  const options = command.options.filter((one) => !refused.includes(one.attributeName() as Key));
  wordFor({ options }, otherNames);
}
