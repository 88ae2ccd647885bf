import { childPath } from '../files/paths.js';
import { Problem } from '../problem.js';
import type { ConfigEntry } from './disk/config-syntax.js';
import type { Git } from './git.js';
import type { Repository } from './repository.js';

/** Changes to a repository's own config that leave the rest of the file as it is. */
export interface ConfigEditor {
  add: (repository: Repository, key: string, value: string) => Promise<void>;
  replace: (repository: Repository, key: string, old: string, value: string) => Promise<void>;
  remove: (repository: Repository, key: string, value: string) => Promise<void>;
  addRemote: (repository: Repository, name: string, url: string) => Promise<void>;
  removeRemote: (repository: Repository, name: string) => Promise<void>;
}

/** Git edits only the main config file. A value from an included one would be doubled, not changed. */
export function assertEditable({ config, commonDir }: Repository, key: string, value: string): void {
  const isElsewhere = ({ file }: ConfigEntry): boolean => file !== childPath(commonDir, 'config');
  const entry = config.entries.find((each) => each.key === key && each.value === value && isElsewhere(each));
  if (entry) throw new Problem('failed', `${key} is set in ${entry.file}; change it there`);
}

export function editorWithGit(git: Git): ConfigEditor {
  const run = async (repository: Repository, ...args: string[]): Promise<void> => {
    await git.run(repository, args);
  };
  // `git remote set-url` would compare the old URL after `insteadOf`, and as a regular expression.
  const config = ['config', '--local'];
  return {
    add: (repository, key, value) => run(repository, ...config, '--add', key, value),
    replace: (repository, key, old, value) =>
      run(repository, ...config, '--fixed-value', '--replace-all', key, value, old),
    remove: (repository, key, value) =>
      run(repository, ...config, '--fixed-value', '--unset-all', key, value),
    addRemote: (repository, name, url) => run(repository, 'remote', 'add', '--', name, url),
    removeRemote: (repository, name) => run(repository, 'remote', 'remove', '--', name),
  };
}
