// The fix that we suggest for unpushed commits on a branch or a detached HEAD.
//
// People paste what we suggest, and a push publishes. So we suggest one only if all the commits are the user's own, and
// no server has had and dropped any of them. For everything else we suggest `ggman save`.

import { pathBelow } from '../../files/paths.js';
import { readText } from '../../files/read.js';
import { Config } from '../../git/disk/config.js';
import { parseConfig } from '../../git/disk/config-syntax.js';
import type { Refs } from '../../git/disk/refs.js';
import { HEADS, REMOTES } from '../../git/ref-names.js';
import { remotesOf } from '../../git/remotes.js';
import type { Tip } from '../../git/status/reader.js';
import { getOrCreate } from '../../iter/get-or-create.js';
import { redact } from '../../url/login.js';
import type { Remote } from '../remotes/ask-remotes.js';
import type { RemoteCommits } from '../remotes/remote-commits.js';
import type { UnpushedCommit, UnpushedCommits } from '../remotes/unpushed-commits.js';
import type { CheckTarget } from './check-target.js';
import { isUsersCommit, tipsThatServersHad } from './made-here.js';
import { ADD_A_REMOTE, type GitCommand, gitCommandFix, type SuggestedFix } from './suggested-fix.js';

/** The branches on which dura, Entire and GitButler keep snapshots of the work tree. */
const SNAPSHOT_BRANCH = /^(?:dura|entire|gitbutler)\//;
/** What Node makes of a byte that is not UTF-8. A name that has one cannot be typed back. */
const UNDECODABLE = '\uFFFD';

/** The remote to which a branch belongs, or else the one to which this repository's work goes. */
export async function pushRemoteOf(
  target: CheckTarget,
  branch: string | undefined,
): Promise<Remote | undefined> {
  const { reader, repository } = target;
  const config = Config.layered([reader.sources.userConfig, repository.config]);
  const trackingRefs = await reader.fact('trackingRefs');
  const remotes = (await target.remoteCommits())?.remotes.filter(({ takesPushes }) => takesPushes) ?? [];
  const named = remotes.filter(({ kind }) => kind === 'configured');

  const tracked = config.get(`branch.${branch}.remote`);
  const tracksOwnName = config.get(`branch.${branch}.merge`) === HEADS + branch;
  const withBranch = named
    .filter(({ name, refs }) => refs.has(HEADS + branch) || trackingRefs.has(`${REMOTES}${name}/${branch}`))
    .map(({ name }) => name);
  const preferred = [
    config.get(`branch.${branch}.pushremote`),
    config.get('remote.pushdefault'),
    // A topic that was begun from a project's main branch tracks the project, but belongs on the fork.
    tracksOwnName ? tracked : undefined,
    withBranch.includes('origin') ? 'origin' : withBranch[0],
    'fork',
    'origin',
    tracked,
  ];
  for (const wanted of preferred) {
    const remote = remotes.find(({ name }) => name === wanted);
    if (remote) return remote;
  }
  return named[0];
}

/** Git-annex merges its own branch, so that a push of that branch is never refused. */
export async function annexSyncCommand(target: CheckTarget): Promise<GitCommand | undefined> {
  const remote = await pushRemoteOf(target, 'git-annex');
  if (remote?.kind !== 'configured') return undefined;
  const args = ['annex', 'sync', '--only-annex', '--no-content', '--no-commit', remote.name];
  return { repository: target.repository, args };
}

export async function annexSyncFix(target: CheckTarget): Promise<SuggestedFix> {
  const command = await annexSyncCommand(target);
  return command ? { commands: [command] } : ADD_A_REMOTE;
}

/** Where a submodule's remote is gone, its superproject may name a new one. */
function submoduleSyncFix({ repository, outer }: CheckTarget): SuggestedFix | undefined {
  const path = outer?.workTree && pathBelow(repository.path, outer.workTree);
  if (!outer || !path || repository.kind !== 'submodule') return undefined;
  const file = `${outer.workTree}/.gitmodules`;
  const modules = new Config(parseConfig(readText(file) ?? '', file));
  const name = modules.named('submodule', 'path').find(({ value }) => value === path)?.subsection;
  const wantedUrl = modules.get(`submodule.${name}.url`)?.replace(/^(?:\.\.?\/)+/, '');
  const currentUrl = remotesOf(repository).get('origin');
  if (wantedUrl === undefined || currentUrl === undefined || currentUrl.endsWith(wantedUrl)) return undefined;
  return gitCommandFix(outer, '--literal-pathspecs', 'submodule', 'sync', '--', path);
}

/** Whether the remote has dropped the branch that this one tracks. A new, empty remote has dropped nothing. */
export function wasDeletedOnRemote({ repository }: CheckTarget, remote: Remote, branch: string): boolean {
  const { config } = repository;
  const upstream = config.get(`branch.${branch}.merge`);
  const isTracked = upstream !== undefined && config.get(`branch.${branch}.remote`) === remote.name;
  return isTracked && remote.kind !== 'indirect' && remote.refs.size > 0 && !remote.refs.has(upstream);
}

/** The folders of a remote's refs. No ref can have the name of one. */
function foldersOf(refs: Refs): Set<string> {
  return new Set([...refs.keys()].flatMap(parentFoldersOf));
}

function parentFoldersOf(ref: string): string[] {
  return [...ref.matchAll(/\//g)].map(({ index }) => ref.slice(0, index));
}

/** A name for the remote that takes nothing from anyone. */
function spareBranchName({ name, oid }: Tip): string {
  const suffix = `saved-${oid.slice(0, 7)}`;
  if (name === 'HEAD') return suffix;
  // Servers refuse a name that looks like a commit's id.
  const stem = name.replace(/[/\uFFFD]|[0-9a-f]{40,}/g, '-');
  return `${stem}-${suffix}`.replace(/^-+/, '');
}

/** Suggests a fix for each unpushed branch of one repository. */
export class PushAdvisor {
  readonly #target: CheckTarget;
  readonly #remoteCommits: RemoteCommits;
  readonly #config: Config;
  /** Those unpushed commits that no server is known to have had. */
  readonly #neverPushed: UnpushedCommits;
  /** The commits that tools have made or set aside under refs of their own. */
  readonly #toolCommits: ReadonlySet<string>;
  readonly #otherRefs: Refs;
  readonly #folders = new Map<Remote, Set<string>>();

  static async open(
    target: CheckTarget,
    remoteCommits: RemoteCommits,
    tips: readonly Tip[],
  ): Promise<PushAdvisor> {
    const neverPushed = await remoteCommits.unpushedCommits(tips, await tipsThatServersHad(target));
    return new PushAdvisor(target, remoteCommits, neverPushed, await target.reader.fact('otherRefs'));
  }

  private constructor(
    target: CheckTarget,
    remoteCommits: RemoteCommits,
    neverPushed: UnpushedCommits,
    otherRefs: Refs,
  ) {
    const { reader, repository, provenance } = target;
    this.#target = target;
    this.#remoteCommits = remoteCommits;
    this.#config = Config.layered([reader.sources.userConfig, repository.config]);
    this.#neverPushed = neverPushed;
    this.#otherRefs = otherRefs;
    // `git filter-branch` keeps the history that it has scrubbed under refs/original.
    const isToolCommit = (ref: string, oid: string): boolean =>
      ref.startsWith('refs/original/') ||
      (!ref.startsWith('refs/tags/') && !provenance.commitsMadeHere().has(oid));
    this.#toolCommits = new Set(
      [...otherRefs].filter(([ref, oid]) => isToolCommit(ref, oid)).map(([, oid]) => oid),
    );
  }

  /** `tip` is a branch by its short name, or `HEAD`. `commits` are those of its commits that no remote has. */
  async fixFor(tip: Tip, commits: readonly UnpushedCommit[]): Promise<SuggestedFix> {
    const target = this.#target;
    const remote = await pushRemoteOf(target, tip.name === 'HEAD' ? undefined : tip.name);
    const syncFix = remote ? undefined : submoduleSyncFix(target);
    if (syncFix) return syncFix;
    const objection = this.#objectionToPush(tip, commits);
    if (!remote) return objection ? { whyNoPush: 'none of its remotes would keep them safe' } : ADD_A_REMOTE;
    if (objection) return { whyNoPush: objection };
    if (redact(remote.name) !== remote.name) return { advice: 'push them to the URL that the branch tracks' };
    const push = (refspec: string): GitCommand[] => [
      { repository: target.repository, args: [...this.#pushArgs(remote), refspec] },
    ];
    if (await this.#takesOwnName(remote, tip)) return { commands: push(this.#ownNameRefspec(remote, tip)) };
    const commands = push(`${tip.oid.slice(0, 12)}:${HEADS}${spareBranchName(tip)}`);
    if (tip.name === 'HEAD') return { commands };
    return { commands, note: `a new name, since ${remote.name} cannot take this branch under its own` };
  }

  #objectionToPush({ name }: Tip, commits: readonly UnpushedCommit[]): string | undefined {
    const target = this.#target;
    const { provenance } = target;
    if (SNAPSHOT_BRANCH.test(name) || commits.some(({ oid }) => this.#toolCommits.has(oid)))
      return 'a push would publish what a tool has set aside';
    if (!commits.every((commit) => isUsersCommit(provenance, commit)))
      return "a push would publish other people's commits";
    const wasOnServer =
      commits.some(({ oid }) => !this.#neverPushed.has(oid) || provenance.wasFetched(oid)) ||
      this.#remoteCommits.remotes.some((remote) => wasDeletedOnRemote(target, remote, name));
    return wasOnServer ? 'a push would bring back what the remote has dropped' : undefined;
  }

  /** Turns off the settings under which a push sends more than the one branch. */
  #pushArgs(remote: Remote): string[] {
    const config = this.#config;
    const args: string[] = [];
    // A mirror's push takes no refspec, and would delete what others have added.
    const mirror = `remote.${remote.name}.mirror`;
    if (config.getBoolean(mirror)) args.push('-c', `${mirror}=false`);
    args.push('push');
    if (config.mayHave('push.followtags')) args.push('--no-follow-tags');
    if (config.mayHave('push.recursesubmodules') || config.mayHave('submodule.recurse'))
      args.push('--recurse-submodules=no');
    return [...args, remote.name];
  }

  #ownNameRefspec(remote: Remote, { name }: Tip): string {
    const ref = HEADS + name;
    const config = this.#config;
    // These settings would send a bare name to another branch, such as the main one that it was begun from.
    const isRedirected =
      config.mayHave(`remote.${remote.name}.push`) ||
      config.isUncertainAbout(/^push\./) ||
      /^(?:upstream|tracking)$/.test(config.get('push.default') ?? '');
    if (isRedirected) return `${ref}:${ref}`;
    // `git push` gives a meaning of its own to "tag" and to a leading "+".
    const isUnambiguous =
      /^(?!refs\/|heads\/|tags\/|tag$)\w/.test(name) && !this.#otherRefs.has(`refs/tags/${name}`);
    return isUnambiguous ? name : ref;
  }

  /** Whether the remote would take a branch under its own name, without force. */
  async #takesOwnName(remote: Remote, { name, oid }: Tip): Promise<boolean> {
    if (name === 'HEAD' || name.includes(UNDECODABLE)) return false;
    const ref = HEADS + name;
    const theirs = remote.refs.get(ref);
    if (theirs) return this.#remoteCommits.isFastForward(oid, theirs);
    const folders = getOrCreate(this.#folders, remote, () => foldersOf(remote.refs));
    return !folders.has(ref) && !parentFoldersOf(ref).some((folder) => remote.refs.has(folder));
  }
}
