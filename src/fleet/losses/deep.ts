// The deep answer: it asks git for everything, asks each remote, and looks into every folder.

import { tmpdir } from 'node:os';
import { dirname, relative } from 'node:path';
import type { Needs } from '../../context/context.js';
import { isInside, realLocation } from '../../files/paths.js';
import { isTaken } from '../../files/read.js';
import { enclosingLayout, layoutOfRemote } from '../../git/disk/layout.js';
import { needsGit } from '../../git/git.js';
import { fetchUrl, localPathOf } from '../../git/remote/url-rewrites.js';
import type { Repository } from '../../git/repository.js';
import type { Status } from '../../git/status/types.js';
import { remembered } from '../../iter/remembered.js';
import { borrowedStores, layoutsWithin } from '../ties.js';
import { fullConfig, type TransferOptions, Transfers } from '../transfers.js';
import { type Asking, askHoldings } from './holdings.js';
import { ignoredPaths } from './ignored.js';
import { largeFiles, type Stores } from './large-files.js';
import { examine, type Inquiry } from './losses.js';
import { pinned } from './refs.js';
import type { Depth, Finding, Holdings, Subject } from './subject.js';

export interface DeepOptions extends TransferOptions {
  /** Ask no remote. */
  offline?: boolean;
  /** More folders that go along, so that a remote in them is no second copy. */
  doomed?: readonly string[];
}

/** Repositories at a time. Most of each one's time is a wait for its remotes. */
export const DEEP_JOBS = 24;

export interface Examined {
  status: Status;
  findings: Finding[];
}

/** Repositories in the folder that are neither its submodules nor its worktrees. */
async function nested({ reader, repository, lossesIn }: Subject): Promise<Finding[]> {
  const { path, workTree } = repository;
  const found: Finding[] = [];
  const warn = (message: string): void => {
    if (message.startsWith('skipped'))
      found.push({ kind: 'unknown', detail: message, cure: 'mend that, or copy the folder' });
  };
  for (const layout of layoutsWithin(repository, warn).filter((each) => each.path !== path)) {
    // A bare repository that is committed, as a test fixture, is saved with the rest.
    const outer = layout.kind === 'bare' ? enclosingLayout(dirname(layout.path), []) : undefined;
    const mayTrack =
      outer &&
      isInside(outer.path, path) &&
      (outer.path === path ? workTree === path : outer.kind !== 'bare');
    const ask = ['ls-files', '--', `:(literal)${layout.path}/HEAD`];
    if (mayTrack && (await reader.sources.git.read(outer, ask).catch(() => '')) !== '') continue;
    found.push(...(await lossesIn(layout, 'nested', relative(path, layout.path))));
  }
  return found;
}

/** Makes the function that examines one repository. The transfers of all its calls share their limits. */
export function deepExaminer(
  context: Needs<'home' | 'processes' | 'readers' | 'backend' | 'network' | 'git' | 'surroundings'>,
  options: DeepOptions,
): (repository: Repository, signal: AbortSignal, inquiry?: Pick<Inquiry, 'ownsRefs'>) => Promise<Examined> {
  const { offline, doomed = [], timeoutSeconds } = options;
  const transfers = new Transfers(context, options);
  const scratch = async (): Promise<string> => (await context.processes).privateFolder(tmpdir());

  return async (top, signal, inquiry) => {
    if (!context.git.program) throw needsGit('checking for unsaved work');
    const ignored = new Set<string>();
    const storesOf = async (repository: Repository): Promise<Stores & Asking> => {
      const config = await fullConfig(context, repository);
      const folderOf = (remote: string): string | undefined =>
        localPathOf(
          config.get(`remote.${remote}.annex-directory`) ?? fetchUrl(remote, config),
          repository.path,
          context.home,
        );
      const goesAlong = (folder: string): boolean =>
        [top.path, repository.commonDir, ...doomed].some((each) => isInside(realLocation(folder), each));
      const isDoomed = (remote: string): boolean => {
        const folder = folderOf(remote);
        const layout = folder && layoutOfRemote(folder);
        if (!layout) return !!folder && goesAlong(folder);
        // A worktree of this repository is the repository itself, and a shallow copy has only the tips.
        return (
          [layout.commonDir, ...borrowedStores(layout)].some(goesAlong) ||
          isTaken(`${layout.commonDir}/shallow`)
        );
      };
      const pushUrlsOf = (remote: string): string[] => config.getAll(`remote.${remote}.pushurl`);
      const contact = offline ? undefined : transfers.under(config, repository.path, signal);
      return { config, contact, pushUrlsOf, folderOf, isDoomed, scratch, timeoutSeconds };
    };

    const byStore = new Map<string, Promise<Holdings>>();
    const depth: Depth = {
      holdingsOf: (reader) =>
        remembered(byStore, realLocation(reader.repository.commonDir), async () =>
          askHoldings(reader, await storesOf(reader.repository)),
        ),
      checks: [
        pinned,
        async (subject) =>
          subject.ownsRefs || subject.repository === top
            ? ((await subject.holdings())?.unreachable ?? [])
            : [],
        async (subject) => largeFiles(subject, await storesOf(subject.repository)),
        async (subject) => (subject.repository === top ? nested(subject) : []),
        async (subject) => {
          const { path } = subject.repository;
          if (isInside(path, top.path))
            for (const each of await ignoredPaths(subject, context.home)) ignored.add(each);
          return [];
        },
      ],
    };
    const { status, findings } = await examine((await context.readers).stateOf(top, true), {
      ...inquiry,
      depth,
    });
    const shown = [...ignored].map((path) =>
      path.startsWith(`${top.path}/`) ? path.slice(top.path.length + 1) : path,
    );
    return { status: { ...status, ignored: shown }, findings };
  };
}
