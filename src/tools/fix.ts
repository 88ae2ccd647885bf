// The stage behind `ggman fix`. It sets every remote to its canonical URL, and can remove unused remotes.
//
// A CANFILE is the user's own word, and is applied without question. Without one, the default rule's ssh URL
// is only a guess. So that URL is tried first, and a remote that works is never changed to one that does not.

import type { Needs } from '../context/context.js';
import { LOOKAHEAD, type TransferOptions, Transfers } from '../context/transfers.js';
import { assertEditable } from '../git/edit.js';
import { mainRemote, remotesOf } from '../git/remotes.js';
import type { Repository } from '../git/repository.js';
import type { Stage } from '../iter/pipe.js';
import { changedIncludes } from '../placement/changed-includes.js';
import { messageOf, Problem } from '../problem.js';
import { type ChangedRecord, oncePerRepository } from '../record/once-per-repository.js';
import type { FoundRecord } from '../record/record.js';
import { canonicalOf } from '../record/record-urls.js';
import { TransferProblem } from '../remote/failure.js';
import { assertRulesMakeUrls, DEFAULT_RULE } from '../url/canfile.js';
import { withoutSecrets } from '../url/login.js';
import { idOf, parseRemote } from '../url/parse.js';

export interface FixOptions extends TransferOptions {
  /** Do not try whether a new URL works. */
  offline: boolean;
  simulate: boolean;
  /** Also remove the remotes that no branch tracks, but never the last one. */
  pruneRemotes: boolean;
}

type FixContext = Needs<
  'cwd' | 'home' | 'signal' | 'report' | 'canfile' | 'backend' | 'network' | 'git' | 'open' | 'surroundings'
>;

interface UrlChange {
  remote: string;
  from: string;
  to: string;
}

/** In `host:/srv/a.git` the first slash matters: without it, the path starts in the home folder. */
const ABSOLUTE_SCP_PATH = /^[^/]+:\/(?!\/)/;

export function fix(context: FixContext, options: FixOptions): Stage<FoundRecord, ChangedRecord> {
  assertRulesMakeUrls(context.canfile);
  const transfers = new Transfers(context, options);
  const mustTryNewUrls = usesDefaultRule(context) && !options.offline;

  return oncePerRepository(context, { tool: 'fix', limit: LOOKAHEAD }, async (repository, note, signal) => {
    const editor = options.simulate ? undefined : (await context.backend).editor;
    const removed = options.pruneRemotes ? unusedRemotes(repository) : [];

    const made: UrlChange[] = [];
    const refusals: string[] = [];
    for (const change of wantedChanges(context, repository, removed)) {
      const { remote, from, to } = change;
      assertEditable(repository, urlKey(remote), from);
      const reason = mustTryNewUrls ? await whyOldUrlStays(transfers, repository, change, signal) : undefined;
      if (reason) {
        refusals.push(`${remote} stays ${withoutSecrets(from)}, because ${reason}`);
        continue;
      }
      await editor?.replace(repository, urlKey(remote), from, to);
      made.push(change);
      note(`${remote}: ${withoutSecrets(from)} -> ${withoutSecrets(to)}`);
    }

    for (const remote of removed) {
      const url = remotesOf(repository).get(remote) ?? '';
      assertEditable(repository, urlKey(remote), url);
      await editor?.removeRemote(repository, remote);
      note(`${remote}: ${withoutSecrets(url)} -> removed`);
    }

    if (made.length > 0 || removed.length > 0)
      await warnOfChangedIncludes(context, repository, made, removed);
    if (refusals.length > 0) {
      throw new Problem(
        'failed',
        `${refusals.join('; ')}; add a CANFILE rule, or use --offline to change it anyway`,
      );
    }
  });
}

function usesDefaultRule({ canfile }: Needs<'canfile'>): boolean {
  return canfile.includes(DEFAULT_RULE);
}

function urlKey(remote: string): string {
  return `remote.${remote}.url`;
}

/** A change for each URL that is not in its canonical form. One remote may have several URLs. */
function wantedChanges(context: FixContext, repository: Repository, skipped: readonly string[]): UrlChange[] {
  const changes: UrlChange[] = [];
  for (const { subsection: remote, value } of repository.config.named('remote', 'url')) {
    const url = parseRemote(value ?? '');
    const usesRemoteHelper = repository.config.mayHave(`remote.${remote}.vcs`);
    if (skipped.includes(remote) || usesRemoteHelper || idOf(url) === null) continue;

    const canonical = canonicalOf(context, url);
    if (canonical === url.text) continue;
    if (usesDefaultRule(context) && ABSOLUTE_SCP_PATH.test(url.text)) {
      context.report.warn(`${repository.path}: ${remote} stays, because ${canonical} would be another path`);
      continue;
    }
    changes.push({ remote, from: url.text, to: canonical });
  }
  return changes;
}

/** Returns undefined if the new URL works, or if the old one is gone for good so that nothing can be lost. */
async function whyOldUrlStays(
  transfers: Transfers,
  repository: Repository,
  { remote, from, to }: UrlChange,
  signal: AbortSignal,
): Promise<string | undefined> {
  async function errorFrom(nameOrUrl: string): Promise<unknown> {
    const runTransfer = await transfers.forRepository(repository, signal);
    try {
      await runTransfer(nameOrUrl, (transport, attempt) =>
        transport.list(repository, nameOrUrl, attempt, 'HEAD'),
      );
      return undefined;
    } catch (error) {
      return error;
    }
  }

  const newError = await errorFrom(to);
  if (!newError) return undefined;
  // Asked by its name, the remote gets its own settings too. But the name reaches only its first URL.
  const isFirstUrl = remotesOf(repository).get(remote) === from;
  const oldError = await errorFrom(isFirstUrl ? remote : from);
  // A server that is only unreachable or out of order may well work tomorrow.
  const isOldGone =
    oldError instanceof TransferProblem && (oldError.reason === 'missing' || oldError.reason === 'forbidden');
  return isOldGone ? undefined : `${to} does not answer: ${messageOf(newError)}`;
}

/** The remotes that no setting refers to. If that is all of them, the main one is kept. */
function unusedRemotes(repository: Repository): string[] {
  const { config } = repository;
  const used = new Set([
    ...config.named('branch', 'remote').map(({ value }) => value),
    ...config.named('branch', 'pushremote').map(({ value }) => value),
    config.get('remote.pushdefault'),
    // A partial clone gets its missing objects from these.
    ...config.named('remote', 'promisor').map(({ subsection }) => subsection),
    config.get('extensions.partialclone'),
  ]);
  const remotes = remotesOf(repository);
  const unused = [...remotes.keys()].filter((name) => !used.has(name));
  if (unused.length < remotes.size) return unused;
  const main = mainRemote(repository, remotes);
  return unused.filter((name) => name !== main);
}

/** An `includeIf "hasconfig:remote.*.url:…"` may choose the user's email by these URLs. */
async function warnOfChangedIncludes(
  context: FixContext,
  repository: Repository,
  changes: readonly UrlChange[],
  removedRemotes: readonly string[],
): Promise<void> {
  const urlsBefore: string[] = [];
  const urlsAfter: string[] = [];
  for (const { subsection: remote, value } of repository.config.named('remote', 'url')) {
    const url = value ?? '';
    urlsBefore.push(url);
    if (removedRemotes.includes(remote)) continue;
    urlsAfter.push(changes.find(({ from }) => from === url)?.to ?? url);
  }
  const notes = await changedIncludes(
    context,
    repository,
    { remoteUrls: urlsBefore },
    { remoteUrls: urlsAfter },
  );
  for (const note of notes) context.report.warn(`${repository.path}: with its new remotes, ${note}`);
}
