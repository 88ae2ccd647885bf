// A selector is one pattern or one `--path` as the user gave it, compiled into a test for records.
import { dirname, join } from 'node:path';
import type { Needs } from '../../context/context.js';
import { isInside } from '../../files/paths.js';
import { enclosingLayout } from '../../git/disk/layout.js';
import { scanStarts } from '../../placement/locate.js';
import { recordAt } from '../../placement/record-for.js';
import type { FoundRecord, RepoRecord } from '../../record/record.js';
import { namesOf, relativePathsOf } from '../../record/record-names.js';
import { bestScore, compilePathPattern, compilePattern } from '../../url/pattern.js';

/** A record under test. Its remote URLs are parsed only if a pattern needs them, and then once for all. */
export class Candidate {
  #names: string[][] | undefined;

  constructor(readonly record: RepoRecord) {}

  get names(): string[][] {
    this.#names ??= namesOf(this.record);
    return this.#names;
  }
}

export interface Selector {
  kind: 'pattern' | 'path';
  /** As the user gave it. */
  text: string;
  /** From 0 to 1, or undefined if the record does not match. */
  score: (candidate: Candidate) => number | undefined;
}

/** A pattern matches a repository's remotes or its whole `rel`. The path of a repository means that one alone. */
export function patternSelector(
  context: Needs<'cwd' | 'home' | 'roots'>,
  text: string,
  options: { fuzzy: boolean },
): Selector {
  const namedPath = recordAt(context, text)?.path;
  if (namedPath !== undefined) {
    return { kind: 'pattern', text, score: ({ record }) => (record.path === namedPath ? 1 : undefined) };
  }
  const pattern = compilePattern(text, options);
  const spellsOut = compilePathPattern(text);

  function score(candidate: Candidate): number | undefined {
    if (relativePathsOf(candidate.record).some(spellsOut)) return 1;
    return bestScore(pattern, candidate.names);
  }
  return { kind: 'pattern', text, score };
}

/** A folder matches the repositories in it, those that are linked into it, and the one around it. */
export function pathSelector(context: Needs<'cwd' | 'home' | 'roots' | 'boundaries'>, dir: string): Selector {
  const [folder] = scanStarts(context, [dir]);
  // A root that does not exist is no error, and holds nothing.
  if (!folder) return { kind: 'path', text: dir, score: () => undefined };
  const { real, foundAt } = folder;
  const enclosingPath = enclosingLayout(real, context.boundaries)?.path;

  function matches({ path = '', link = '' }: RepoRecord): boolean {
    return path === enclosingPath || isInside(path, real) || isInside(link, foundAt) || isInside(link, real);
  }
  return { kind: 'path', text: dir, score: ({ record }) => (matches(record) ? 1 : undefined) };
}

/** The status table prints the `rel` of a worktree inside a clone, which a plain scan does not reach. */
function worktreesCalled(context: Needs<'cwd' | 'home' | 'roots'>, name: string): FoundRecord[] {
  if (!name.includes('/')) return [];
  // With several roots, a printed name starts with the root's own name.
  const paths = context.roots.flatMap(({ real }) => [join(real, name), join(dirname(real), name)]);
  const records = paths.flatMap((path) => recordAt(context, path) ?? []);
  return records.filter((record) => record.kind === 'worktree' && relativePathsOf(record).includes(name));
}

/** The folders that must be scanned besides the roots, for these patterns and paths to find what they name. */
export function foldersNamedBy(
  context: Needs<'cwd' | 'home' | 'roots' | 'boundaries'>,
  { patterns = [], paths = [] }: { patterns?: readonly string[]; paths?: readonly string[] },
): string[] {
  const folders: string[] = [];
  for (const text of patterns) {
    const atPath = recordAt(context, text);
    const named = atPath ? [atPath] : worktreesCalled(context, text);
    folders.push(...named.map(({ link, path }) => link ?? path));
  }
  for (const { real, foundAt } of paths.flatMap((dir) => scanStarts(context, [dir]))) {
    const enclosingPath = enclosingLayout(real, context.boundaries)?.path;
    const isBelowRepositoryTop = enclosingPath !== undefined && enclosingPath !== real;
    folders.push(isBelowRepositoryTop ? enclosingPath : foundAt);
  }
  return folders;
}
