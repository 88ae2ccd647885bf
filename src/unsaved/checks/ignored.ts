// What is in a repository's folder, and is none of git's business.

import { basename } from 'node:path';
import { isJunkName } from '../../files/junk-names.js';
import { expandPath } from '../../files/paths.js';
import { isFolder, isSymlink, readEntries, readText } from '../../files/read.js';
import { layoutAt } from '../../git/disk/layout.js';
import { straysIn } from '../../git/disk/strays.js';
import { linesOf } from '../../git/git.js';
import type { Repository } from '../../git/repository.js';
import { statusLines, unquoted } from '../../git/status/work-tree-from-git.js';
import type { CheckTarget } from './check-target.js';

/** What git itself keeps in a git folder. */
const GITS_OWN = new RegExp(
  '^(?:(?:[A-Z_]+_)?HEAD|[A-Z_]+(?:_MSG|EDITMSG)|(?:MERGE|BISECT|NOTES_MERGE)_[A-Z_]+|AUTO_MERGE|EDIT_DESCRIPTION|RENAMED-REF|.*\\.lock' +
    '|config(?:\\.worktree)?|description|index(?:\\.stash\\.\\d+)?|packed-refs|shallow|gc\\.(?:log|log\\.old|pid)|commondir|gitdir|locked|head-name' +
    '|sharedindex\\..*|git-daemon-export-ok|fsmonitor--daemon.*|addp-hunk-edit\\.diff|ADD_EDIT\\.patch|branches|hooks|info|logs|objects|refs|reftable' +
    '|modules|worktrees|rr-cache|lost-found|sequencer|rebase-merge|rebase-apply)$',
);
/** The stores that are checked as large files, and the caches of programs that read a repository. */
const TOOLS_OWN =
  /^(?:lfs|annex|svn|gitk\.cache|GITGUI_[A-Z]+|gitgui\.cache|sourcetreeconfig(?:\.json)?|ms-persist\.xml|gk|cursor|fork-settings|smartgit\.config|tortoisegit\..*|\.probe-.*|\.watchman-cookie-.*|\.COMMIT_EDITMSG\.sw.|COMMIT_EDITMSG~)$/;
/** The folders in which people put things of their own, and what belongs there. */
const KNOWN_WITHIN: Record<string, RegExp> = {
  info: /^(?:exclude|attributes|refs|sparse-checkout|grafts|lefthook\.checksum)$/,
  objects: /^(?:[0-9a-f]{2}|info|pack|tmp_.*|incoming-.*|.*\.lock|loose-object-idx)$/,
  'annex/creds': /^$/,
};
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
    (entry) => !entry.isSymbolicLink() && !isJunkName(entry.name) && !entry.name.endsWith('.sample'),
  );
  return entries.flatMap(({ name }) => (isOwn(name) ? `${commonDir}/hooks/${name}` : []));
}

const isKnown = (name: string): boolean => GITS_OWN.test(name) || TOOLS_OWN.test(name);

/** The folders in a git folder that are neither git's nor a known tool's. */
export function foreignFolders(gitDir: string): string[] {
  return readEntries(gitDir).flatMap((entry) =>
    entry.isDirectory() && !isKnown(entry.name) ? `${gitDir}/${entry.name}` : [],
  );
}

/** What neither git nor a known tool can make again. */
function straysInGitDir(gitDir: string): string[] {
  const within = Object.entries(KNOWN_WITHIN).map(
    ([name, known]) => [`${gitDir}/${name}`, (each: string) => known.test(each)] as const,
  );
  return [[gitDir, isKnown] as const, ...within].flatMap(([folder, belongs]) => {
    const names = readEntries(folder).map(({ name }) => name);
    const strays = names.every(belongs) ? [] : straysIn(folder, { skips: names.filter(belongs) });
    return strays.map(({ path }) => (isFolder(path) ? `${path}/` : path));
  });
}

/** Absolute paths; that of a folder ends in a slash. */
export async function ignoredPaths(
  { reader, repository, ownsRefs }: CheckTarget,
  home: string,
): Promise<string[]> {
  const { git, userConfig } = reader.sources;
  const { path, gitDir, commonDir, workTree } = repository;
  const template = userConfig.get('init.templatedir');
  const templateDir = template && expandPath(template, { cwd: path, home });
  const inGitDir = [
    ...[...new Set(ownsRefs ? [gitDir, commonDir] : [gitDir])].flatMap(straysInGitDir),
    ...(ownsRefs ? ownHooks(repository, templateDir) : []),
  ];
  const lines =
    workTree === path
      ? await statusLines(git, repository, '--ignored=matching', '--ignore-submodules=all')
      : [];
  const ignored = lines.flatMap((line) =>
    line.startsWith('! ') ? `${path}/${unquoted(line.slice(2))}` : [],
  );
  // A repository among them is checked, not merely listed.
  const isListed = (each: string): boolean =>
    !isJunkName(basename(each)) && !layoutAt(each.replace(/\/$/, ''));
  return [...ignored.filter(isListed), ...inGitDir];
}
