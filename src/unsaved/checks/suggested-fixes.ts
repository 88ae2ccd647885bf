// Commands that save work. None forces, and none discards a commit.

import { pathBelow } from '../../files/paths.js';
import { readText } from '../../files/read.js';
import { Config } from '../../git/disk/config.js';
import { parseConfig } from '../../git/disk/config-syntax.js';
import { HEADS, REMOTES } from '../../git/ref-names.js';
import { remotesOf } from '../../git/remotes.js';
import type { Tip } from '../../git/status/reader.js';
import { commandLine } from '../../process/quote.js';
import type { Remote } from '../remotes/ask-remotes.js';
import type { RemoteCommits } from '../remotes/remote-commits.js';
import type { CheckTarget } from './check-target.js';

export const NO_REMOTE = 'add a remote on another machine, and push';

/** A git command for the subject, to be run in the folder that was asked about. */
export function gitIn(
  { repository, top }: Pick<CheckTarget, 'repository' | 'top'>,
  ...args: string[]
): string {
  const { path, gitDir, isOrphaned } = repository;
  const folder = pathBelow(path, top.path) ?? path;
  // The work tree that an orphan's config names is not there, and git would try to enter it.
  const where =
    path !== gitDir ? ['-C', folder] : [`--git-dir=${folder}`, ...(isOrphaned ? ['--work-tree=.'] : [])];
  return commandLine(['git', ...(path === top.path ? [] : where), ...args]);
}

/** Where a branch lives, or else where this repository's work goes. */
export async function homeOf(subject: CheckTarget, branch?: string): Promise<Remote | undefined> {
  const { reader, repository } = subject;
  const holdings = await subject.holdings();
  const remotes = holdings?.remotes.filter(({ takesPushes }) => takesPushes) ?? [];
  const config = Config.layered([reader.sources.userConfig, repository.config]);
  const tracking = await reader.fact('trackingRefs');
  const tracked = config.get(`branch.${branch}.remote`);
  const knowing = remotes
    .filter(({ name, refs }) => refs.has(HEADS + branch) || tracking.has(`${REMOTES}${name}/${branch}`))
    .map(({ name }) => name);
  const isNamesake = config.get(`branch.${branch}.merge`) === HEADS + branch;
  const preferred = [
    config.get(`branch.${branch}.pushremote`),
    config.get('remote.pushdefault'),
    // A topic that was begun from the project's main branch tracks the project, but lives on the fork.
    isNamesake ? tracked : undefined,
    ...(knowing.includes('origin') ? [] : knowing),
    ...(knowing.length > 0 ? [] : ['fork']),
    'origin',
    tracked,
  ];
  return preferred.map((wanted) => remotes.find(({ name }) => name === wanted)).find(Boolean) ?? remotes[0];
}

const shortName = (ref: string): string => ref.replace(/^refs\/(?:heads\/|remotes\/[^/]+\/|[^/]+\/)/, '');

/** A name that takes nothing from anyone. */
function spareName({ name, oid }: Tip, isCommit: boolean): string {
  const folder = /^refs\/(?:tags|notes)\//.exec(name)?.[0] ?? (isCommit ? HEADS : 'refs/tags/');
  const stem = name === 'HEAD' ? '' : `${shortName(name).replace(/[/\uFFFD]|[0-9a-f]{40,}/g, '-')}-`;
  return `${folder}${stem.replace(/^-+/, '')}saved-${oid.slice(0, 7)}`;
}

/** Whether a remote would take a ref under its own name. */
async function takesAsItIs(holdings: RemoteCommits, { refs }: Remote, { name, oid }: Tip): Promise<boolean> {
  if (!/^refs\/(?:heads|tags|notes)\/[^\uFFFD]+$/.test(name)) return false;
  const theirs = refs.get(name);
  if (theirs) return !name.startsWith('refs/tags/') && holdings.leadsTo(oid, theirs);
  return ![...refs.keys()].some((other) => other.startsWith(`${name}/`) || name.startsWith(`${other}/`));
}

/** Where a submodule's remote is gone, its superproject may name a new one. */
function syncCure(subject: CheckTarget): string | undefined {
  const { repository, outer, top } = subject;
  const path = outer?.workTree && pathBelow(repository.path, outer.workTree);
  if (!outer || !path || repository.kind !== 'submodule') return undefined;
  const file = `${outer.workTree}/.gitmodules`;
  const modules = new Config(parseConfig(readText(file) ?? '', file));
  const name = modules.named('submodule', 'path').find(({ value }) => value === path)?.subsection;
  const url = modules.get(`submodule.${name}.url`)?.replace(/^(?:\.\.?\/)+/, '');
  const isStale = url !== undefined && remotesOf(repository).get('origin')?.endsWith(url) === false;
  return isStale ? gitIn({ repository: outer, top }, 'submodule', 'sync', '--', path) : undefined;
}

/** A ref by its full name, or `HEAD`. */
export interface Pushed extends Tip {
  isCommit?: boolean;
  /** No commit of it is the user's. */
  isForeign?: boolean;
}

export async function pushCure(subject: CheckTarget, refs: readonly Pushed[]): Promise<string> {
  const { reader, repository } = subject;
  const holdings = await subject.holdings();
  if (!holdings) return 'push them';
  const toSpare = (ref: Pushed): string => {
    const source = /^refs\/tags\/[^\uFFFD]+$/.test(ref.name) ? ref.name : ref.oid.slice(0, 12);
    return `${source}:${spareName(ref, ref.isCommit ?? true)}`;
  };
  const branch = refs.find(({ name }) => name.startsWith(HEADS) || name.startsWith(REMOTES));
  const remote = await homeOf(subject, branch && shortName(branch.name));
  const sync = remote ? undefined : syncCure(subject);
  if (sync && refs.every(({ isForeign }) => isForeign)) return sync;
  if (sync) return `${sync} && ${gitIn(subject, 'push', 'origin', ...refs.map(toSpare))}`;
  if (!remote) return NO_REMOTE;

  const config = Config.layered([reader.sources.userConfig, repository.config]);
  // These would send a bare name to another branch, such as the main one that it was begun from.
  const isRedirected =
    config.mayHave(`remote.${remote.name}.push`) ||
    config.isUncertainAbout(/^push\./) ||
    /^(?:upstream|tracking)$/.test(config.get('push.default') ?? '');
  const others = await reader.fact('otherRefs');
  const refspecs: string[] = [];
  for (const ref of refs) {
    const short = shortName(ref.name);
    const isPlain =
      ref.name.startsWith(HEADS) &&
      /^(?!refs\/|heads\/|tags\/|tag$)\w/.test(short) &&
      !others.has(`refs/tags/${short}`);
    if (!(await takesAsItIs(holdings, remote, ref))) refspecs.push(toSpare(ref));
    else refspecs.push(isRedirected ? `${ref.name}:${ref.name}` : isPlain ? short : ref.name);
  }
  // A mirror's push takes no refspec, and would delete what others have added.
  const mirror = `remote.${remote.name}.mirror`;
  return gitIn(
    subject,
    ...(config.getBoolean(mirror) ? ['-c', `${mirror}=false`] : []),
    'push',
    remote.name,
    ...refspecs,
  );
}

/** git-annex merges its own branch, so that a push of it is never refused. */
export async function annexSyncCure(subject: CheckTarget): Promise<string> {
  const remote = await homeOf(subject, 'git-annex');
  return remote
    ? gitIn(subject, 'annex', 'sync', '--only-annex', '--no-content', '--no-commit', remote.name)
    : NO_REMOTE;
}
