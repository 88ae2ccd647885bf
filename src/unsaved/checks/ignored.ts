// Lists what is in a repository's folder but is none of git's business: the ignored files, and the user's own files in
// the git folder. They are no loss by themselves, but no remote has them, so `audit` and `rm` name them.

import { basename } from 'node:path';
import { isJunkName } from '../../files/junk-names.js';
import { expandPath } from '../../files/paths.js';
import { isFolder, isSymlink, readEntries, readText } from '../../files/read.js';
import { layoutAt } from '../../git/disk/layout.js';
import { straysIn } from '../../git/disk/strays.js';
import { linesOf } from '../../git/git.js';
import type { StatusReader } from '../../git/status/reader.js';
import { statusLines, unquoted } from '../../git/status/work-tree-from-git.js';
import { isLinkToIgnored } from './changes.js';
import type { CheckTarget } from './check-target.js';

/** The names that belong directly in a git folder. */
const KNOWN_IN_GIT_FOLDER = [
  // The state of git's commands.
  /^(?:(?:[A-Z_]+_)?HEAD|[A-Z_]+(?:_MSG|EDITMSG)|(?:MERGE|BISECT|NOTES_MERGE)_[A-Z_]+)$/,
  /^(?:AUTO_MERGE|EDIT_DESCRIPTION|RENAMED-REF|addp-hunk-edit\.diff|ADD_EDIT\.patch|head-name|.*\.lock)$/,
  /^(?:rr-cache|lost-found|sequencer|rebase-merge|rebase-apply|gc\.(?:log|log\.old|pid)|fsmonitor--daemon.*)$/,
  // The repository itself.
  /^(?:config(?:\.worktree)?|description|index(?:\.stash\.\d+)?|sharedindex\..*|packed-refs|shallow)$/,
  /^(?:branches|hooks|info|logs|objects|refs|reftable|modules|worktrees|commondir|gitdir|locked|git-daemon-export-ok)$/,
  // The stores that the check of large files covers, and that of git-svn.
  /^(?:lfs|annex|svn)$/,
  // The caches of programs that read a repository.
  /^(?:gitk\.cache|GITGUI_[A-Z]+|gitgui\.cache|sourcetreeconfig(?:\.json)?|ms-persist\.xml|gk|cursor|fork-settings)$/,
  /^(?:smartgit\.config|tortoisegit\..*|\.probe-.*|\.watchman-cookie-.*|\.COMMIT_EDITMSG\.sw.|COMMIT_EDITMSG~)$/,
];

/** The subfolders in which people put files of their own, and the names that belong there. */
const KNOWN_IN_SUBFOLDER: Record<string, RegExp[]> = {
  info: [/^(?:exclude|attributes|refs|sparse-checkout|grafts|lefthook\.checksum)$/],
  objects: [/^(?:[0-9a-f]{2}|info|pack|tmp_.*|incoming-.*|.*\.lock|loose-object-idx)$/],
  'annex/creds': [],
};

/** Git-lfs and git-annex install hooks of a few lines, and can do so again. */
const GENERATED_HOOK = /^git lfs [a-z-]+ "\$@"$|^# automatically configured by git-annex$/m;
const MOST_LINES_OF_GENERATED_HOOK = 5;

const matchesAny = (patterns: readonly RegExp[], name: string): boolean =>
  patterns.some((each) => each.test(name));

/** The folders in a git folder that are neither git's nor a known tool's. */
export function foreignFolders(gitDir: string): string[] {
  return readEntries(gitDir)
    .filter((entry) => entry.isDirectory() && !matchesAny(KNOWN_IN_GIT_FOLDER, entry.name))
    .map(({ name }) => `${gitDir}/${name}`);
}

function unknownPathsIn(folder: string, known: readonly RegExp[]): string[] {
  const names = readEntries(folder).map(({ name }) => name);
  const knownNames = names.filter((name) => matchesAny(known, name));
  if (knownNames.length === names.length) return [];
  return straysIn(folder, { skips: knownNames }).map(({ path }) => (isFolder(path) ? `${path}/` : path));
}

/** What neither git nor a known tool can make again. */
function unknownPathsInGitDir(gitDir: string): string[] {
  return [
    ...unknownPathsIn(gitDir, KNOWN_IN_GIT_FOLDER),
    ...Object.entries(KNOWN_IN_SUBFOLDER).flatMap(([name, known]) =>
      unknownPathsIn(`${gitDir}/${name}`, known),
    ),
  ];
}

/** The hooks that are neither samples, nor generated, nor copies from the user's template folder. */
function ownHooks({ repository, sources }: StatusReader, home: string): string[] {
  const hooks = `${repository.commonDir}/hooks`;
  if (isSymlink(hooks)) return [];
  const template = sources.userConfig.get('init.templatedir');
  const templateHooks = template && `${expandPath(template, { cwd: repository.path, home })}/hooks`;

  function isOwn(name: string): boolean {
    const text = isFolder(`${hooks}/${name}`) ? undefined : readText(`${hooks}/${name}`);
    if (text === undefined) return true;
    const isGenerated = GENERATED_HOOK.test(text) && linesOf(text).length <= MOST_LINES_OF_GENERATED_HOOK;
    const isFromTemplate = !!templateHooks && text === readText(`${templateHooks}/${name}`);
    return !isGenerated && !isFromTemplate;
  }
  return readEntries(hooks)
    .filter((entry) => !entry.isSymbolicLink() && !isJunkName(entry.name) && !entry.name.endsWith('.sample'))
    .filter(({ name }) => isOwn(name))
    .map(({ name }) => `${hooks}/${name}`);
}

async function ignoredInWorkTree(reader: StatusReader): Promise<string[]> {
  const { repository, sources } = reader;
  if (repository.workTree !== repository.path) return [];
  const lines = await statusLines(sources.git, repository, '--ignored=matching', '--ignore-submodules=all');
  const paths: string[] = [];
  for (const line of lines.filter((each) => each.startsWith('! '))) {
    const path = `${repository.path}/${unquoted(line.slice(2))}`;
    // An ignored repository is checked, not merely listed.
    if (isJunkName(basename(path)) || layoutAt(path.replace(/\/$/, ''))) continue;
    if (!(await isLinkToIgnored(reader, path))) paths.push(path);
  }
  return paths;
}

/** Absolute paths. That of a folder ends in a slash. */
export async function ignoredPaths(
  { reader, repository, ownsRefs }: CheckTarget,
  home: string,
): Promise<string[]> {
  const { gitDir, commonDir } = repository;
  const gitDirs = ownsRefs && commonDir !== gitDir ? [gitDir, commonDir] : [gitDir];
  return [
    ...(await ignoredInWorkTree(reader)),
    ...gitDirs.flatMap(unknownPathsInGitDir),
    ...(ownsRefs ? ownHooks(reader, home) : []),
  ];
}
