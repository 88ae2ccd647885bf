import type { Needs } from '../context/context.js';
import { LOOKAHEAD, type RunTransfer, type TransferOptions, Transfers } from '../context/transfers.js';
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
import { assertYieldUrls, DEFAULT_RULE } from '../url/canfile.js';
import { withoutSecrets } from '../url/login.js';
import { idOf, parseRemote } from '../url/parse.js';

export interface FixOptions extends TransferOptions {
  /** Ask no remote whether its new URL works. */
  offline: boolean;
  simulate: boolean;
  /** Also remove the remotes that no branch tracks, but never the last. */
  pruneRemotes: boolean;
}

/** In `host:/srv/a.git` the slash counts: without it, the path starts in the home folder. */
const ABSOLUTE_SCP_PATH = /^[^/]+:\/(?!\/)/;

function unusedRemotes(repository: Repository): string[] {
  const { config } = repository;
  const remotes = remotesOf(repository);
  const used = new Set([
    ...[...config.named('branch', 'remote'), ...config.named('branch', 'pushremote')].map(
      ({ value }) => value,
    ),
    config.get('remote.pushdefault'),
    // A partial clone gets its missing files from there.
    ...config.named('remote', 'promisor').map(({ subsection }) => subsection),
    config.get('extensions.partialclone'),
  ]);
  const unused = [...remotes.keys()].filter((name) => !used.has(name));
  return unused.length < remotes.size
    ? unused
    : unused.filter((name) => name !== mainRemote(repository, remotes));
}

/** Why a remote does not answer; undefined where it does. `remote` is a name or a URL. */
function silenceOf(repository: Repository, remote: string, contact: RunTransfer): Promise<unknown> {
  return contact(remote, (transport, line) => transport.list(repository, remote, line, 'HEAD')).then(
    () => undefined,
    (error: unknown) => error,
  );
}

/** Sets every remote to its canonical URL. The default rule is a guess, so its result must prove to work. */
export function fix(
  context: Needs<
    'cwd' | 'home' | 'signal' | 'report' | 'canfile' | 'backend' | 'network' | 'git' | 'open' | 'surroundings'
  >,
  options: FixOptions,
): Stage<FoundRecord, ChangedRecord> {
  const { simulate, pruneRemotes, offline } = options;
  assertYieldUrls(context.canfile);
  const transfers = new Transfers(context, options);

  async function whyKept(
    repository: Repository,
    old: string,
    canonical: string,
    signal: AbortSignal,
  ): Promise<string | undefined> {
    const failure = await silenceOf(repository, canonical, await transfers.forRepository(repository, signal));
    if (!failure) return undefined;
    const ofOld = await silenceOf(repository, old, await transfers.forRepository(repository, signal));
    // One that is merely out of reach, locked or out of order may well work tomorrow.
    const isDead =
      ofOld instanceof TransferProblem && (ofOld.reason === 'missing' || ofOld.reason === 'forbidden');
    return isDead ? undefined : `${canonical} does not answer: ${messageOf(failure)}`;
  }

  return oncePerRepository(context, { tool: 'fix', limit: LOOKAHEAD }, async (repository, note, signal) => {
    const editor = simulate ? undefined : (await context.backend).editor;
    const unused = pruneRemotes ? unusedRemotes(repository) : [];
    const kept: string[] = [];
    const urls = repository.config.named('remote', 'url');
    const rewritten = new Map<string | null, string>();
    for (const { subsection: name, key, value } of urls) {
      const url = parseRemote(value ?? '');
      const isForHelper = repository.config.mayHave(`remote.${name}.vcs`);
      if (unused.includes(name) || isForHelper || idOf(url) === null) continue;
      const canonical = canonicalOf(context, url);
      if (canonical === url.text) continue;
      const isGuess = context.canfile.includes(DEFAULT_RULE);
      if (ABSOLUTE_SCP_PATH.test(url.text) && isGuess) {
        context.report.warn(`${repository.path}: ${name} stays, because ${canonical} would be another path`);
        continue;
      }
      assertEditable(repository, key, url.text);
      const old = remotesOf(repository).get(name) === url.text ? name : url.text;
      const reason = isGuess && !offline ? await whyKept(repository, old, canonical, signal) : undefined;
      if (reason) {
        kept.push(`${name} stays ${withoutSecrets(url.text)}, because ${reason}`);
        continue;
      }
      await editor?.replace(repository, key, url.text, canonical);
      rewritten.set(value, canonical);
      note(`${name}: ${withoutSecrets(url.text)} -> ${withoutSecrets(canonical)}`);
    }
    for (const name of unused) {
      const url = remotesOf(repository).get(name) ?? '';
      assertEditable(repository, `remote.${name}.url`, url);
      await editor?.removeRemote(repository, name);
      note(`${name}: ${withoutSecrets(url)} -> removed`);
    }
    if (rewritten.size + unused.length > 0) {
      const left = urls.filter(({ subsection }) => !unused.includes(subsection));
      const before = { remoteUrls: urls.map(({ value }) => value ?? '') };
      const after = { remoteUrls: left.map(({ value }) => rewritten.get(value) ?? value ?? '') };
      for (const change of await changedIncludes(context, repository, before, after))
        context.report.warn(`${repository.path}: with its new remotes, ${change}`);
    }
    if (kept.length > 0)
      throw new Problem('failed', `${kept.join('; ')}; a CANFILE rule or --offline settles it`);
  });
}
