import { distance } from 'fastest-levenshtein';

/** The candidates most like a mistyped name, best first. */
export function nearestNames(name: string, candidates: Iterable<string>, count = 3): string[] {
  const wanted = name.toLowerCase();
  const cost = (candidate: string): number =>
    candidate.includes(wanted) ? (candidate.length - wanted.length) / 100 : distance(wanted, candidate);
  return [...candidates]
    .map((candidate) => ({ candidate, cost: cost(candidate.toLowerCase()) }))
    .sort((a, b) => a.cost - b.cost)
    .slice(0, count)
    .map(({ candidate }) => candidate);
}
