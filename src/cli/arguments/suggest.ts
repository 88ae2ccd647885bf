import { distance } from 'fastest-levenshtein';

/** A question that names the nearest candidate, or nothing where none is near. */
export function didYouMean(word: string, candidates: readonly string[]): string {
  const sorted = (text: string): string => [...text].sort().join('');
  const costOf = (candidate: string): number => {
    const isCutShort = word.replace(/^-+/, '').length > 2 && candidate.startsWith(word);
    return isCutShort || sorted(candidate) === sorted(word) ? 0.5 : distance(word, candidate);
  };
  const [nearest] = candidates.toSorted((a, b) => costOf(a) - costOf(b));
  const allowed = Math.max(1, Math.ceil(word.replace(/^-+/, '').length / 3));
  return nearest !== undefined && costOf(nearest) <= allowed ? ` did you mean ${nearest}?` : '';
}
