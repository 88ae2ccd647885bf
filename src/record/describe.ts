import type { Needs } from '../context/context.js';
import { layoutAt } from '../git/disk/layout.js';
import { isMirrorOf, mainRemote, remotesOf } from '../git/remotes.js';
import { type Repository, readOwnConfig, tagsOf, usualConfig } from '../git/repository.js';
import type { Stage } from '../iter/pipe.js';
import { withoutSecrets } from '../url/login.js';
import { idOf, parseRemote } from '../url/parse.js';
import { type FoundRecord, type RepoRecord, withError, withFields } from './record.js';
import { repositoryOf } from './repository-of.js';

function shown(remotes: ReadonlyMap<string, string>): Record<string, string> {
  return Object.fromEntries([...remotes].map(([name, url]) => [name, withoutSecrets(url)]));
}

export function fieldsOf(repository: Pick<Repository, 'branch' | 'commit' | 'config' | 'kind'>): RepoRecord {
  const configured = remotesOf(repository);
  const remote = mainRemote(repository, configured) ?? null;
  const remotes = shown(configured);
  const url = remote === null ? null : (remotes[remote] ?? null);
  const id = url === null ? null : idOf(parseRemote(url));
  const fields: RepoRecord = {
    kind: repository.kind,
    branch: repository.branch,
    remote,
    url,
    remotes,
    id,
    tags: tagsOf(repository),
  };
  if (repository.commit) fields.commit = repository.commit;
  if (repository.kind === 'bare' && remote !== null && isMirrorOf(repository, remote)) fields.mirror = true;
  return fields;
}

/** A repository whose HEAD cannot be read may still tell its remotes, by which patterns find it. */
function salvagedFields({ home }: Needs<'home'>, path: string): RepoRecord {
  try {
    const layout = layoutAt(path);
    if (layout) return fieldsOf({ kind: layout.kind, branch: null, config: readOwnConfig(layout, home) });
  } catch {
    // The record already carries an error.
  }
  return { branch: null, remote: null, url: null, remotes: {}, id: null, tags: [] };
}

export async function describeRecord(
  context: Needs<'cwd' | 'home' | 'open'>,
  record: FoundRecord,
  tool = 'gg-scan',
): Promise<FoundRecord> {
  try {
    return withFields(record, fieldsOf(await repositoryOf(context, record)));
  } catch (error) {
    return withError(withFields(record, salvagedFields(context, record.path)), tool, error);
  }
}

/** Only what patterns and tags need, which in a usual clone is one file to read. */
export function describeForMatching(context: Needs<'cwd' | 'home' | 'open'>): Stage<FoundRecord> {
  return async function* (records) {
    for await (const record of records) {
      const config = record.kind === 'clone' ? usualConfig(record.path, context.home) : undefined;
      yield config
        ? withFields(record, { remotes: shown(remotesOf({ config })), tags: tagsOf({ config }) })
        : await describeRecord(context, record);
    }
  };
}

/** The second half of a scan: branch, remotes and tags. */
export function describe(context: Needs<'cwd' | 'home' | 'open'>): Stage<FoundRecord> {
  return async function* (records) {
    for await (const record of records) yield await describeRecord(context, record);
  };
}
