import { closeSync, copyFileSync, mkdtempSync, openSync, renameSync, rmSync } from 'node:fs';
import { isDeepStrictEqual } from 'node:util';
import { readText } from '../../files/read.js';
import { parseConfig } from '../disk/config-syntax.js';
import type { ConfigEditor } from '../edit.js';
import { gitMissingProblem } from '../git.js';
import type { Surroundings } from '../in-process/settings.js';
import type { Repository } from '../repository.js';
import { withIsomorphicGit } from './isomorphic-git.js';

/** Every value of each key in a config file. */
function valuesIn(file: string): Map<string, string[]> {
  const values = new Map<string, string[]>();
  for (const { key, value } of parseConfig(readText(file) ?? '', file)) {
    values.set(key, [...(values.get(key) ?? []), value ?? 'true']);
  }
  return values;
}

export function editorWithoutGit(surroundings: Surroundings): ConfigEditor {
  /** The library knows only part of git's syntax, so it edits a copy, which counts only if it reads right. */
  function change(repository: Repository, key: string, edit: (values: string[]) => string[]): Promise<void> {
    return withIsomorphicGit(repository, surroundings, async ({ git, store }) => {
      const file = `${repository.commonDir}/config`;
      const lock = `${file}.lock`;
      closeSync(openSync(lock, 'wx'));
      let scratch: string | undefined;
      try {
        scratch = mkdtempSync(`${file}-`);
        const expected = valuesIn(file);
        const before = expected.get(key) ?? [];
        const after = edit(before);
        const copy = { ...store, gitdir: scratch, path: key };
        copyFileSync(file, `${scratch}/config`);
        if (before.length === 1 && after.length === 1) await git.setConfig({ ...copy, value: after[0] });
        else {
          for (const _ of before) await git.setConfig({ ...copy, value: undefined });
          for (const value of after) await git.setConfig({ ...copy, value, append: true });
        }
        const written = valuesIn(`${scratch}/config`);
        if (after.length > 0) expected.set(key, after);
        else expected.delete(key);
        if (!isDeepStrictEqual(written, expected)) throw gitMissingProblem('this change to the config');
        renameSync(`${scratch}/config`, file);
      } finally {
        for (const leftover of scratch ? [scratch, lock] : [lock]) rmSync(leftover, { recursive: true });
      }
    });
  }

  const add: ConfigEditor['add'] = (repository, key, value) =>
    change(repository, key, (values) => [...values, value]);

  return {
    add,
    replace: (repository, key, old, value) =>
      change(repository, key, (values) => values.map((each) => (each === old ? value : each))),
    remove: (repository, key, value) =>
      change(repository, key, (values) => values.filter((each) => each !== value)),
    async addRemote(repository, name, url) {
      await add(repository, `remote.${name}.url`, url);
      await add(repository, `remote.${name}.fetch`, `+refs/heads/*:refs/remotes/${name}/*`);
    },
    removeRemote: (repository, name) =>
      withIsomorphicGit(repository, surroundings, async ({ git, store }) => {
        for (const { key } of repository.config.entries) {
          if (key.replace(/\.[^.]*$/, '') === `remote.${name}`) await change(repository, key, () => []);
        }
        for (const ref of await git.listRefs({ ...store, filepath: `refs/remotes/${name}` })) {
          await git.deleteRef({ ...store, ref: `refs/remotes/${name}/${ref}` });
        }
      }),
  };
}
