import type { Needs } from '../context/context.js';
import { type ChangedRecord, eachConfig } from '../fleet/config-changes.js';
import type { FoundRecord } from '../fleet/record.js';
import { canonicalOf } from '../fleet/record-urls.js';
import { assertEditable } from '../git/edit.js';
import { mainRemote, type Repository, remotesOf } from '../git/repository.js';
import type { Stage } from '../iter/pipe.js';
import { DEFAULT_RULE } from '../url/canfile.js';
import { withoutSecrets } from '../url/login.js';
import { idOf, parseRemote } from '../url/parse.js';

export interface FixOptions {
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

/** Sets every remote to its canonical URL. */
export function fix(
  context: Needs<'cwd' | 'report' | 'canfile' | 'backend' | 'open'>,
  { simulate, pruneRemotes }: FixOptions,
): Stage<FoundRecord, ChangedRecord> {
  return eachConfig(context, 'fix', async (repository, note) => {
    const editor = simulate ? undefined : (await context.backend).editor;
    const unused = pruneRemotes ? unusedRemotes(repository) : [];
    for (const { subsection: name, key, value } of repository.config.named('remote', 'url')) {
      const url = parseRemote(value ?? '');
      const isForHelper = repository.config.mayHave(`remote.${name}.vcs`);
      if (unused.includes(name) || isForHelper || idOf(url) === null) continue;
      const canonical = canonicalOf(context, url);
      if (canonical === url.text) continue;
      if (ABSOLUTE_SCP_PATH.test(url.text) && context.canfile.includes(DEFAULT_RULE)) {
        context.report.warn(`${repository.path}: ${name} stays, because ${canonical} would be another path`);
        continue;
      }
      assertEditable(repository, key, url.text);
      await editor?.replace(repository, key, url.text, canonical);
      note(`${name}: ${withoutSecrets(url.text)} -> ${withoutSecrets(canonical)}`);
    }
    for (const name of unused) {
      const url = remotesOf(repository).get(name) ?? '';
      assertEditable(repository, `remote.${name}.url`, url);
      await editor?.removeRemote(repository, name);
      note(`${name}: ${withoutSecrets(url)} -> removed`);
    }
  });
}
