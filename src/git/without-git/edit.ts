// Changes a repository's config on a machine that has no git.
//
// isomorphic-git knows only part of the config syntax, and may garble the rest. So it edits a copy of the file, and
// the copy replaces the file only if our own parser finds exactly the intended change in it.
import { closeSync, copyFileSync, mkdtempSync, openSync, renameSync, rmSync } from 'node:fs';
import { isDeepStrictEqual } from 'node:util';
import { readText } from '../../files/read.js';
import { getOrCreate } from '../../iter/get-or-create.js';
import { parseConfig } from '../disk/config-syntax.js';
import type { ConfigEditor } from '../edit.js';
import { gitMissingProblem } from '../git.js';
import type { Surroundings } from '../in-process/settings.js';
import type { Repository } from '../repository.js';
import { type IsomorphicGit, withIsomorphicGit } from './isomorphic-git.js';

/** Gives the values that a key is to have, from those that it has. */
type ValuesEdit = (values: string[]) => string[];

function valuesByKey(file: string): Map<string, string[]> {
  const values = new Map<string, string[]>();
  for (const { key, value } of parseConfig(readText(file) ?? '', file)) {
    getOrCreate(values, key, () => []).push(value ?? 'true');
  }
  return values;
}

/** Edits the file `config` in `folder`, and throws unless the result reads as intended. */
async function editCopy(
  { git, store }: IsomorphicGit,
  folder: string,
  key: string,
  edit: ValuesEdit,
): Promise<void> {
  const file = `${folder}/config`;
  const expected = valuesByKey(file);
  const before = expected.get(key) ?? [];
  const after = edit(before);
  if (after.length > 0) expected.set(key, after);
  else expected.delete(key);

  const target = { ...store, gitdir: folder, path: key };
  if (before.length === 1 && after.length === 1) {
    await git.setConfig({ ...target, value: after[0] });
  } else {
    // The library removes one value at a time.
    for (const _value of before) await git.setConfig({ ...target, value: undefined });
    for (const value of after) await git.setConfig({ ...target, value, append: true });
  }
  if (!isDeepStrictEqual(valuesByKey(file), expected)) throw gitMissingProblem('this change to the config');
}

async function editKey(
  library: IsomorphicGit,
  { commonDir }: Repository,
  key: string,
  edit: ValuesEdit,
): Promise<void> {
  const file = `${commonDir}/config`;
  // Git takes the same lock. This throws if someone else has it.
  const lock = `${file}.lock`;
  closeSync(openSync(lock, 'wx'));
  let scratch: string | undefined;
  try {
    scratch = mkdtempSync(`${file}-`);
    copyFileSync(file, `${scratch}/config`);
    await editCopy(library, scratch, key, edit);
    renameSync(`${scratch}/config`, file);
  } finally {
    if (scratch) rmSync(scratch, { recursive: true });
    rmSync(lock);
  }
}

/** Removes the remote's section of the config, and its remote-tracking refs. */
async function removeRemote(library: IsomorphicGit, repository: Repository, name: string): Promise<void> {
  const { git, store } = library;
  for (const { key } of repository.config.entries) {
    const section = key.slice(0, key.lastIndexOf('.'));
    if (section === `remote.${name}`) await editKey(library, repository, key, () => []);
  }
  const folder = `refs/remotes/${name}`;
  for (const ref of await git.listRefs({ ...store, filepath: folder })) {
    await git.deleteRef({ ...store, ref: `${folder}/${ref}` });
  }
}

export function editorWithoutGit(surroundings: Surroundings): ConfigEditor {
  const change = (repository: Repository, key: string, edit: ValuesEdit): Promise<void> =>
    withIsomorphicGit(repository, surroundings, (library) => editKey(library, repository, key, edit));
  const add: ConfigEditor['add'] = (repository, key, value) =>
    change(repository, key, (values) => [...values, value]);

  return {
    add,
    replace: (repository, key, oldValue, newValue) =>
      change(repository, key, (values) => values.map((value) => (value === oldValue ? newValue : value))),
    remove: (repository, key, value) =>
      change(repository, key, (values) => values.filter((each) => each !== value)),
    async addRemote(repository, name, url) {
      await add(repository, `remote.${name}.url`, url);
      await add(repository, `remote.${name}.fetch`, `+refs/heads/*:refs/remotes/${name}/*`);
    },
    removeRemote: (repository, name) =>
      withIsomorphicGit(repository, surroundings, (library) => removeRemote(library, repository, name)),
  };
}
