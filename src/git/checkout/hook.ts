import { accessSync, constants } from 'node:fs';
import { resolve } from 'node:path';
import type { Repository } from '../repository.js';
import { unattendedEnvironment } from '../unattended.js';
import type { Runner } from './uninterrupted.js';

/** The user's hook of this name, if there is one to run. */
export async function findHook(
  { git }: Runner,
  worktree: Repository,
  name: string,
): Promise<string | undefined> {
  const said = await git.read(worktree, ['rev-parse', '--git-path', `hooks/${name}`]);
  const path = resolve(worktree.path, said.replace(/\n$/, ''));
  try {
    accessSync(path, constants.X_OK);
    return path;
  } catch {
    return undefined;
  }
}

/** As git runs a hook after the fact, whose exit code changes nothing. `git hook run` is too new. */
export async function runHook(
  { env, processes }: Runner,
  worktree: Repository,
  hook: string,
  ...args: string[]
): Promise<void> {
  const cwd = worktree.workTree ?? worktree.path;
  await (await processes).capture({ program: hook, args, cwd, env: unattendedEnvironment(env) });
}
