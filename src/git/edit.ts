// Changes a repository's own config, for `ggman fix` and `ggman tag`. `without-git/edit.ts` does the same on a
// machine that has no git.
import { childPath } from '../files/paths.js';
import { Problem } from '../problem.js';
import type { Git } from './git.js';
import type { Repository } from './repository.js';

/** Each change leaves the rest of the file as it is. */
export interface ConfigEditor {
  add: (repository: Repository, key: string, value: string) => Promise<void>;
  replace: (repository: Repository, key: string, oldValue: string, newValue: string) => Promise<void>;
  remove: (repository: Repository, key: string, value: string) => Promise<void>;
  addRemote: (repository: Repository, name: string, url: string) => Promise<void>;
  removeRemote: (repository: Repository, name: string) => Promise<void>;
}

/** Refuses a value that comes from an included file. Git edits only the main file, and would add a second value. */
export function assertEditable({ config, commonDir }: Repository, key: string, value: string): void {
  const mainFile = childPath(commonDir, 'config');
  const included = config.entries.find(
    (entry) => entry.key === key && entry.value === value && entry.file !== mainFile,
  );
  if (included) throw new Problem('failed', `${key} is set in ${included.file}; change it there`);
}

export function editorWithGit(git: Git): ConfigEditor {
  async function run(repository: Repository, args: string[]): Promise<void> {
    await git.run(repository, args);
  }
  return {
    add: (repository, key, value) => run(repository, ['config', '--local', '--add', key, value]),
    // This is for URLs too. `git remote set-url` would match the old URL as a regular expression, after `insteadOf`.
    replace: (repository, key, oldValue, newValue) =>
      run(repository, ['config', '--local', '--fixed-value', '--replace-all', key, newValue, oldValue]),
    remove: (repository, key, value) =>
      run(repository, ['config', '--local', '--fixed-value', '--unset-all', key, value]),
    addRemote: (repository, name, url) => run(repository, ['remote', 'add', '--', name, url]),
    removeRemote: (repository, name) => run(repository, ['remote', 'remove', '--', name]),
  };
}
