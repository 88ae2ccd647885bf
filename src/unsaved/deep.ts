// The deep examination behind `audit`, `rm` and `gg-status --deep`. It asks git for everything, asks each remote what
// it has now, looks into every folder, and lists the ignored files.

import type { Needs } from '../context/context.js';
import { pathBelow } from '../files/paths.js';
import { gitMissingProblem } from '../git/git.js';
import type { Repository } from '../git/repository.js';
import type { StatusReader } from '../git/status/reader.js';
import type { CheckTarget } from './checks/check-target.js';
import { ignoredPaths } from './checks/ignored.js';
import { type Examined, type ExamineOptions, examine } from './losses.js';
import {
  RemoteAccess,
  type RemoteContext,
  type RemoteInquiry,
  type RemoteOptions,
} from './remotes/remote-access.js';
import { urlOnThisMachine } from './remotes/second-copy.js';

export interface DeepOptions extends RemoteOptions {
  /** More folders that are to be deleted, so that a remote in them is no second copy. */
  deletedFolders?: readonly string[];
  /** The whole machine is to be wiped. */
  isMachine?: boolean;
}

/** Repositories at a time. Each spends most of its time waiting for its remotes. */
export const DEEP_JOBS = 24;

export interface DeeplyExamined extends Examined {
  /** What the user should know, though it may be no loss. */
  caveats: string[];
}

export type DeepExaminer = (
  repository: Repository,
  signal: AbortSignal,
  options?: Pick<ExamineOptions, 'ownsRefs'>,
) => Promise<DeeplyExamined>;

/** A port on this machine may be a tunnel to a server, or a server that is wiped too. Only the user can tell. */
async function localPortCaveats(reader: StatusReader, inquiry: RemoteInquiry): Promise<string[]> {
  if (!inquiry.scope.isMachine) return [];
  const { config } = await inquiry.connect(reader.repository);
  const { remotes } = await inquiry.remoteCommitsOf(reader);
  const urls = remotes.map(({ address }) => urlOnThisMachine(address, config));
  const [url] = urls;
  if (!url || urls.includes(undefined)) return [];
  const name = remotes[0]?.kind === 'url' ? 'its remote' : remotes[0]?.name;
  return [
    `${name} is on ${url.host}:${url.port}, which is a second copy only if that port leads to another machine`,
  ];
}

/** Makes the function that examines one repository. The transfers of all its calls share their limits. */
export function deepExaminer(context: RemoteContext & Needs<'readers'>, options: DeepOptions): DeepExaminer {
  const { deletedFolders = [], isMachine, timeoutSeconds } = options;
  const access = new RemoteAccess(context, options);

  return async (repository, signal, { ownsRefs } = {}) => {
    if (!context.git.program) throw gitMissingProblem('checking for unsaved work');
    const reader = (await context.readers).stateFromGit(repository);
    const ignored = new Set<string>();
    async function noteIgnoredPaths(target: CheckTarget): Promise<void> {
      for (const path of await ignoredPaths(target, context.home))
        ignored.add(pathBelow(path, repository.path) ?? path);
    }

    const scope = { folders: [repository.path, ...deletedFolders], isMachine };
    return access.inquire(scope, signal, async (inquiry) => {
      const deep = { ...inquiry, context, timeoutSeconds, onChecked: noteIgnoredPaths };
      const { status, findings } = await examine(reader, { deep, ownsRefs });
      const caveats = await localPortCaveats(reader, inquiry);
      return { status: { ...status, ignored: [...ignored] }, findings, caveats };
    });
  };
}
