import type { Context } from '../../context/context.js';
import { commandLine } from '../../git/process/quote.js';
import { cloneArguments } from '../../git/remote/with-git.js';
import { TAG_KEY } from '../../git/repository.js';
import type { Stage } from '../../iter/pipe.js';
import { withoutSecrets } from '../../url/login.js';
import { failed, type RepoRecord } from '../record.js';
import { type CloneOptions, type ClonePlan, isPresent, planClone } from './plan.js';

/** The shell commands that do what the plan says. */
export function cloneScript(plan: ClonePlan): string[] {
  const { destination, branch, remote = 'origin' } = plan;
  const git = (...args: string[]): string => commandLine(['git', '-C', destination, ...args]);
  const lines = [
    commandLine(['git', ...cloneArguments({ ...plan, url: withoutSecrets(plan.url) })]),
    ...plan.otherRemotes.map(([name, url]) => git('remote', 'add', '--', name, withoutSecrets(url))),
    ...plan.tags.map((tag) => git('config', '--add', TAG_KEY, tag)),
  ];
  if (branch === undefined || plan.bare) return lines;
  const start = `refs/remotes/${remote}/${branch}`;
  const switchTo = git('switch', '--quiet', `--force-create=${branch}`, '--track', start);
  return [...lines, `if ${git('show-ref', '--quiet', '--verify', start)}; then ${switchTo}; fi`];
}

/** Instead of cloning, adds the `script` that would. It is empty for a clone that is there. */
export function simulateClone(
  context: Context,
  options: CloneOptions,
): Stage<RepoRecord, RepoRecord & { script?: string[] }> {
  return async function* (records) {
    const planned = new Set<string>();
    for await (const record of records) {
      let result: RepoRecord;
      try {
        const plan = planClone(context, record, options);
        const isThere = planned.has(plan.destination) || (await isPresent(context, record, plan));
        planned.add(plan.destination);
        result = { ...record, error: undefined, script: isThere ? [] : cloneScript(plan) };
      } catch (error) {
        result = failed(record, 'gg-clone', error);
      }
      yield result;
    }
  };
}
