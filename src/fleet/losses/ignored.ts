// What is in a repository's folder, and is none of git's business.

import { readdirSync } from 'node:fs';
import { expandPath } from '../../files/paths.js';
import { isFolder, isSymlink, readEntries, readText } from '../../files/read.js';
import { layoutAt } from '../../git/disk/layout.js';
import { straysIn } from '../../git/disk/strays.js';
import { linesOf } from '../../git/git.js';
import type { Repository } from '../../git/repository.js';
import { statusLines, unquoted } from '../../git/status/work-tree-from-git.js';
import type { Subject } from './subject.js';

/** What git itself keeps in a git folder, and the programs that extend it. */
const GITS_OWN =
  /^(?:[A-Z_]+|AUTO_MERGE|config(?:\.worktree)?|description|index|packed-refs|shallow|gc\.(?:log|pid)|commondir|sharedindex\..*|git-daemon-export-ok|branches|hooks|info|logs|objects|refs|reftable|modules|worktrees|lfs|annex|rr-cache)$/;
const GENERATED_HOOK = /^git lfs [a-z-]+ "\$@"$|^# automatically configured by git-annex$/m;
const LONGEST_GENERATED_HOOK = 5;

function ownHooks({ commonDir }: Repository, templateDir: string | undefined): string[] {
  const isOwn = (name: string): boolean => {
    const text = isFolder(`${commonDir}/hooks/${name}`) ? undefined : readText(`${commonDir}/hooks/${name}`);
    if (text === undefined) return true;
    const isGenerated = GENERATED_HOOK.test(text) && linesOf(text).length <= LONGEST_GENERATED_HOOK;
    return !isGenerated && (!templateDir || text !== readText(`${templateDir}/hooks/${name}`));
  };
  if (isSymlink(`${commonDir}/hooks`)) return [];
  const entries = readEntries(`${commonDir}/hooks`).filter(
    (entry) => !entry.isSymbolicLink() && !entry.name.endsWith('.sample'),
  );
  return entries.flatMap(({ name }) => (isOwn(name) ? `${commonDir}/hooks/${name}` : []));
}

/** Absolute paths; that of a folder ends in a slash. */
export async function ignoredPaths(
  { reader, repository, ownsRefs }: Subject,
  home: string,
): Promise<string[]> {
  const { git, userConfig } = reader.sources;
  const { path, gitDir, workTree, isOrphaned } = repository;
  const template = userConfig.get('init.templatedir');
  const hooks = ownsRefs ? ownHooks(repository, template && expandPath(template, { cwd: path, home })) : [];
  if (path === gitDir && !isOrphaned) {
    const skips = readdirSync(path).filter(
      (name) => GITS_OWN.test(name) && !/^(?:README|TODO|NOTES)$/.test(name),
    );
    return [...straysIn(path, { skips }).map((stray) => stray.path), ...hooks];
  }
  if (workTree !== path) return hooks;
  const lines = await statusLines(git, repository, '--ignored=matching', '--ignore-submodules=all');
  const ignored = lines.flatMap((line) =>
    line.startsWith('! ') ? `${path}/${unquoted(line.slice(2))}` : [],
  );
  // A repository in an ignored folder is checked, not merely listed.
  return [...ignored.filter((each) => !layoutAt(each.replace(/\/$/, ''))), ...hooks];
}
