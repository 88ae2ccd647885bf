// This folder defines the record that passes through every pipeline (record.ts), and connects it with the
// repository that it stands for. This file is the second half of a scan: it opens each repository that
// was found, and adds its branch, remotes and tags to the record.
import type { Needs } from '../context/context.js';
import { layoutAt } from '../git/disk/layout.js';
import { isMirrorOf, mainRemote, remotesOf } from '../git/remotes.js';
import { type Repository, readOwnConfig, tagsOf, usualConfig } from '../git/repository.js';
import type { Stage } from '../iter/pipe.js';
import { withoutSecrets } from '../url/login.js';
import { idOf, parseRemote } from '../url/parse.js';
import { type FoundRecord, type RepoRecord, withError, withFields } from './record.js';
import { repositoryOf } from './repository-of.js';

/** The `remotes` of a record. Records get printed and saved, so their URLs carry no passwords. */
function remotesField(remotes: ReadonlyMap<string, string>): Record<string, string> {
  return Object.fromEntries([...remotes].map(([name, url]) => [name, withoutSecrets(url)]));
}

/** The fields that a scan reads from a repository. */
export function fieldsOf(repository: Pick<Repository, 'branch' | 'commit' | 'config' | 'kind'>): RepoRecord {
  const { kind, branch, commit } = repository;
  const configuredRemotes = remotesOf(repository);
  const remote = mainRemote(repository, configuredRemotes) ?? null;
  const remotes = remotesField(configuredRemotes);
  const url = remote === null ? null : (remotes[remote] ?? null);
  const id = url === null ? null : idOf(parseRemote(url));
  const fields: RepoRecord = { kind, branch, remote, url, remotes, id, tags: tagsOf(repository) };
  if (commit) fields.commit = commit;
  if (kind === 'bare' && remote !== null && isMirrorOf(repository, remote)) fields.mirror = true;
  return fields;
}

/** The fields of a repository that cannot be opened. Its config may still tell its remotes, so that patterns find it. */
function fieldsOfDamaged({ home }: Needs<'home'>, path: string): RepoRecord {
  try {
    const layout = layoutAt(path);
    if (layout) return fieldsOf({ kind: layout.kind, branch: null, config: readOwnConfig(layout, home) });
  } catch {
    // The config is damaged too. The caller reports the first error.
  }
  return { branch: null, remote: null, url: null, remotes: {}, id: null, tags: [] };
}

/** Adds the branch, remotes and tags. If the repository cannot be read, it also adds an `error` in the name of `tool`. */
export async function describeRecord(
  context: Needs<'cwd' | 'home' | 'open'>,
  record: FoundRecord,
  tool = 'gg-scan',
): Promise<FoundRecord> {
  try {
    const repository = await repositoryOf(context, record);
    return withFields(record, fieldsOf(repository));
  } catch (error) {
    const salvaged = withFields(record, fieldsOfDamaged(context, record.path));
    return withError(salvaged, tool, error);
  }
}

/** `describeRecord` as a stage. */
export function describe(context: Needs<'cwd' | 'home' | 'open'>): Stage<FoundRecord> {
  return async function* (records) {
    for await (const record of records) yield await describeRecord(context, record);
  };
}

/**
 * A faster `describe` for filtering by pattern or tag. Of a usual clone it reads only the config, and adds only
 * `remotes` and `tags`. Any other repository, and so every worktree, is described in full.
 */
export function describeForMatching(context: Needs<'cwd' | 'home' | 'open'>): Stage<FoundRecord> {
  return async function* (records) {
    for await (const record of records) {
      const config = record.kind === 'clone' ? usualConfig(record.path, context.home) : undefined;
      if (config) {
        yield withFields(record, { remotes: remotesField(remotesOf({ config })), tags: tagsOf({ config }) });
      } else {
        yield await describeRecord(context, record);
      }
    }
  };
}
