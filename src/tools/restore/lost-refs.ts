// A remote may have dropped or rewritten a branch or tag that no work rests on. Git must not trip over its name.

import { readFileSync, renameSync, writeFileSync } from 'node:fs';
import type { SavedGitDir } from '../../archive/format.js';
import { type IsolatedGit, packedRefsIn } from '../../archive/isolated-git.js';
import type { Needs } from '../../context/context.js';
import { encodeFileName } from '../../files/raw-names.js';
import type { Refs } from '../../git/disk/refs.js';
import type { StagingArea } from './staging-area.js';

export const savedRefs = (assembly: StagingArea, { path, refs }: SavedGitDir): Refs =>
  new Map([...packedRefsIn(assembly.folder(path)), ...refs]);

function dropFromReflogs(assembly: StagingArea, { path }: SavedGitDir, lost: ReadonlySet<string>): void {
  for (const log of [...assembly.members.keys()].filter((each) => each.startsWith(`${path}/logs/`))) {
    const file = assembly.file(log);
    if (!file) continue;
    const text = readFileSync(encodeFileName(file), 'latin1').replace(
      /^(\w+) (\w+) [^\n]*\n/gm,
      (line, from: string, to: string) => {
        if (lost.has(to)) return '';
        return lost.has(from) ? '0'.repeat(from.length) + line.slice(from.length) : line;
      },
    );
    writeFileSync(encodeFileName(file), text, 'latin1');
  }
}

/** Each ref whose object is `lost` moves to where its remote has it now, or goes. Gives the names of those. */
export async function mendRefs(
  { git }: Needs<'git'>,
  assembly: StagingArea,
  { store, bench, lost }: { store: SavedGitDir; bench: IsolatedGit; lost: ReadonlySet<string> },
): Promise<string[]> {
  const { repository, algorithm } = bench;
  const broken = [...savedRefs(assembly, store)].filter(([, oid]) => lost.has(oid));
  const rows = await bench.lines(['for-each-ref', '--format=%(refname) %(objectname)', 'refs/remotes']);
  const now = new Map(rows.map((row) => row.split(' ') as [string, string]));
  // A remote's HEAD is a symbolic ref, which follows its branch.
  const follows = ([name, oid]: [string, string]): boolean =>
    name.endsWith('/HEAD') && broken.some(([other, same]) => same === oid && now.has(other));
  const steps = broken
    .filter((ref) => !follows(ref))
    .map(([name]) => (now.has(name) ? `update ${name} ${now.get(name)}` : `delete ${name}`));

  // The config may name hooks, so git gets only the format of the repository.
  const config = assembly.staged(`${store.path}/config`);
  const storage = repository.config.get('extensions.refstorage');
  const extensions = `objectformat = ${algorithm}\n${storage ? `refstorage = ${storage}\n` : ''}`;
  const run = (args: string[], input?: string[]): Promise<string> =>
    git.run(repository, ['-c', 'core.hooksPath=/dev/null', '-c', 'core.logAllRefUpdates=false', ...args], {
      input,
    });
  renameSync(config, `${config}.saved`);
  writeFileSync(config, `[core]\nrepositoryformatversion = 1\n[extensions]\n${extensions}`, { flag: 'wx' });
  if (steps.length > 0) await run(['update-ref', '--no-deref', '--stdin'], steps);
  if (!storage) dropFromReflogs(assembly, store, lost);
  else if (!bench.isPartial)
    await run(['reflog', 'expire', '--stale-fix', '--expire=never', '--expire-unreachable=never', '--all']);
  renameSync(`${config}.saved`, config);
  return broken.map(([name]) => name);
}
