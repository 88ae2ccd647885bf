// Bringing back a worktree whose clone is still there, as after an rm of just that worktree.

import { mkdirSync, renameSync, writeFileSync } from 'node:fs';
import type { SavedGitDir, SavedWorkTree } from '../../archive/format.js';
import type { Context } from '../../context/context.js';
import { realLocation } from '../../files/paths.js';
import { pathExists, readEntries } from '../../files/read.js';
import { rootOf } from '../../files/roots.js';
import type { Config } from '../../git/disk/config.js';
import { orphanedLayout } from '../../git/disk/layout.js';
import { HEADS } from '../../git/ref-names.js';
import { Problem } from '../../problem.js';
import { savedRefs } from './lost-refs.js';
import { benchAt } from './present.js';
import type { StagingArea } from './staging-area.js';

const NO_HOOKS = ['-c', 'core.hooksPath=/dev/null'];

/** Makes the worktree's folder under `worktrees` a part of its own, by a name that is free. */
export function giveEntry(assembly: StagingArea, { gitDir }: SavedWorkTree): void {
  const wanted = assembly.final(gitDir);
  let destination = wanted;
  for (let number = 1; pathExists(destination); number++) destination = `${wanted}${number}`;
  assembly.parts.push({ tree: { path: gitDir }, staged: assembly.folder(gitDir), destination, isFree: true });
}

/** Lets the staged store see the objects of the clone, so that only what that has lost is fetched. */
export async function borrowFromClone(
  context: Context,
  assembly: StagingArea,
  store: SavedGitDir,
): Promise<void> {
  const place = assembly.final(store.path);
  const known = [...store.needs, ...savedRefs(assembly, store).values()];
  const bench = rootOf(context.roots, realLocation(place)) && (await benchAt(context, assembly, store.path));
  const missing = await bench?.missing(known).finally(() => bench.dispose());
  if (!missing || (known.length > 0 && missing.length === new Set(known).size))
    throw new Problem('failed', `another repository is in the place of its clone, ${place}; move that away`);
  assembly.create(`${store.path}/objects/info/alternates`, (file) =>
    writeFileSync(file, `${JSON.stringify(`${place}/objects`)}\n`, { flag: 'wx' }),
  );
}

export function handOverPacks(assembly: StagingArea, { path }: SavedGitDir): void {
  const [from, to] = [assembly.folder(`${path}/objects/pack`), `${assembly.final(path)}/objects/pack`];
  mkdirSync(to, { recursive: true });
  // Git takes a pack for whole once its index is there.
  const names = readEntries(from).map(({ name }) => name);
  for (const name of names.sort((a, b) => Number(a.endsWith('.idx')) - Number(b.endsWith('.idx'))))
    if (!pathExists(`${to}/${name}`)) renameSync(`${from}/${name}`, `${to}/${name}`);
}

/** Makes the branch again where it is gone. One that has moved stays, and the worktree leaves it. */
export async function returnToBranch(
  context: Context,
  assembly: StagingArea,
  checkout: SavedWorkTree,
  saved: Config,
): Promise<void> {
  const { git, report } = context;
  const { ref, head } = checkout;
  if (!ref || !head) return;
  const layout = orphanedLayout(assembly.final(checkout.gitDir));
  const branch = ref.slice(HEADS.length);
  const now = (await git.read(layout, ['rev-parse', '--quiet', '--verify', ref], { alsoFine: 1 })).trim();
  if (now === '') {
    await git.run(layout, [...NO_HOOKS, 'update-ref', '--', ref, head, '']);
    for (const { key, value } of saved.entries.filter(
      (entry) => entry.key.replace(/\.[^.]*$/, '') === `branch.${branch}`,
    ))
      await git.run(layout, ['config', '--replace-all', key, value ?? 'true']);
  } else if (now !== head) {
    await git.run(layout, [...NO_HOOKS, 'update-ref', '--no-deref', '--', 'HEAD', head]);
    report.warn(
      `${assembly.final(checkout.workTree)}: ${branch} has moved since, so it is detached at the saved commit`,
    );
  }
}
