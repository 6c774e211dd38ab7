import type { Solution } from 'volterra-qtt';
import type { ForcingFile } from '../table/forcing-file.js';
import type { Statement } from './cases.js';

export type Work = Pick<Solution, 'steps' | 'info'>;

function countText(count: number): string {
  const power = Math.round(Math.log2(count));
  return power > 13 && 2 ** power === count ? `2^${power}` : `${count}`;
}

export function deviceText({
  device,
  adapter,
}: Pick<Solution['info'], 'device' | 'adapter'>): string {
  return device + (adapter ? ` (${adapter.name})` : '');
}

export function estimateText(error: number | undefined): string {
  return error === undefined ? 'error not estimated' : `estimated error ${error.toExponential(1)}`;
}

/** How the table of --forcing-file was read, to go before a summary. */
export function tableNote({ typed, input }: Statement, file?: ForcingFile): string {
  return file ? `${typed ? `${input} is ` : ''}${file.description}; ` : '';
}

/** How some solutions were computed. Of figures that differ it gives the largest. */
export function summaryOf(all: readonly Work[]): string {
  const kinds = (title: string, pick: (work: Work) => string | undefined): string | false => {
    const texts = [...new Set(all.flatMap((work) => pick(work) ?? []))];
    return texts.length > 0 && `${title} ${texts.join(' and ')}`;
  };
  const largest = (pick: (work: Work) => number | undefined): number =>
    all.reduce((most, work) => Math.max(most, pick(work) ?? -1), -1);
  const steps = largest((work) => work.steps);
  const rank = largest(({ info }) => info.maxRank);
  const error = largest(({ info }) => info.error);
  const parts = [
    `${all.some((work) => work.steps < steps) ? 'up to ' : ''}${countText(steps)} steps`,
    kinds('format', ({ info }) => info.format),
    kinds('device', ({ info }) => deviceText(info)),
    kinds('method', ({ info }) => info.method),
    rank >= 0 && `rank ${rank}`,
    estimateText(all.every(({ info }) => info.error !== undefined) ? error : undefined),
    kinds('fell back:', ({ info }) => info.fallback),
  ];
  return parts.filter(Boolean).join(', ');
}
