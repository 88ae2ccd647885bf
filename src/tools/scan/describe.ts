import type { Context } from '../../context/context.js';
import { layoutAt } from '../../git/disk/layout.js';
import { mainRemote, type Repository, readOwnConfig, remotesOf, tagsOf } from '../../git/repository.js';
import type { Stage } from '../../iter/pipe.js';
import { withoutSecrets } from '../../url/login.js';
import { idOf, parseRemote } from '../../url/parse.js';
import { type FoundRecord, failed, type RepoRecord } from '../record.js';
import { repositoryOf } from '../repository-of.js';

function fieldsOf(repository: Pick<Repository, 'branch' | 'config' | 'kind'>): RepoRecord {
  const configured = remotesOf(repository);
  const remote = mainRemote(repository, configured) ?? null;
  const remotes = Object.fromEntries([...configured].map(([name, url]) => [name, withoutSecrets(url)]));
  const url = remote === null ? null : (remotes[remote] ?? null);
  const id = url === null ? null : idOf(parseRemote(url));
  return {
    kind: repository.kind,
    branch: repository.branch,
    remote,
    url,
    remotes,
    id,
    tags: tagsOf(repository),
  };
}

/** A repository whose HEAD cannot be read may still tell its remotes, by which patterns find it. */
function salvagedFields({ home }: Context, path: string): RepoRecord {
  try {
    const layout = layoutAt(path);
    if (layout) return fieldsOf({ kind: layout.kind, branch: null, config: readOwnConfig(layout, home) });
  } catch {
    // The record already carries an error.
  }
  return { branch: null, remote: null, url: null, remotes: {}, id: null, tags: [] };
}

export async function described(
  context: Context,
  record: FoundRecord,
  tool = 'gg-scan',
): Promise<FoundRecord> {
  try {
    return { ...record, ...fieldsOf(await repositoryOf(context, record)) } as FoundRecord;
  } catch (error) {
    return failed({ ...record, ...salvagedFields(context, record.path) } as FoundRecord, tool, error);
  }
}

/** The second half of a scan: branch, remotes and tags. */
export function describe(context: Context): Stage<FoundRecord> {
  return async function* (records) {
    for await (const record of records) yield await described(context, record);
  };
}
