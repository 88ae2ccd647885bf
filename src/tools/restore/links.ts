// The files by which a work tree and its git folders find each other.

import { readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, isAbsolute, relative, resolve } from 'node:path';
import type { SavedWorkTree } from '../../archive/format.js';
import type { Needs } from '../../context/context.js';
import { parseConfig } from '../../git/disk/config-syntax.js';
import type { StagingArea } from './staging-area.js';

/** What a link must say to lead from a folder to its target, or undefined where it does. A relative one stays so. */
function mended(text: string, from: string, target: string): string | undefined {
  if (resolve(from, text) === target) return undefined;
  return isAbsolute(text) ? target : relative(from, target);
}

export async function mendLinks(
  { git }: Needs<'git'>,
  assembly: StagingArea,
  checkout: SavedWorkTree,
): Promise<void> {
  const { path, workTree, gitDir, commonDir } = checkout;
  const links = [
    [`${path}/.git`, 'gitdir: ', gitDir],
    [`${gitDir}/gitdir`, '', `${path}/.git`],
    [`${gitDir}/commondir`, '', commonDir],
  ] as const;
  for (const [link, prefix, target] of links) {
    const member = assembly.members.get(link);
    if (!member || member.type === 'directory' || !assembly.partOf(link).isFree) continue;
    const file = assembly.staged(link);
    const old =
      member.target ??
      readFileSync(file, 'utf8')
        .slice(prefix.length)
        .replace(/[\r\n]+$/, '');
    const text = mended(old, dirname(assembly.final(link)), assembly.final(target));
    if (text === undefined) continue;
    if (member.type === 'symlink') {
      rmSync(file);
      symlinkSync(text, file);
    } else writeFileSync(file, `${prefix}${text}\n`);
  }

  for (const name of assembly.partOf(gitDir).isFree ? ['config', 'config.worktree'] : []) {
    const file = assembly.file(`${gitDir}/${name}`);
    const old =
      file &&
      parseConfig(readFileSync(file, 'utf8'), file).findLast(({ key }) => key === 'core.worktree')?.value;
    const text = old && mended(old, assembly.final(gitDir), assembly.final(workTree));
    if (file && text !== undefined && text !== null && old)
      await git.run({ path: '/' }, ['config', '--file', file, '--replace-all', 'core.worktree', text || '.']);
  }
}
