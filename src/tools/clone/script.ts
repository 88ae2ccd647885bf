import type { Needs } from '../../context/context.js';
import { isInside } from '../../files/paths.js';
import { TAG_KEY } from '../../git/repository.js';
import type { Stage } from '../../iter/pipe.js';
import { Problem } from '../../problem.js';
import { commandLine } from '../../process/quote.js';
import { type RepoRecord, withError } from '../../record/record.js';
import { cloneArguments } from '../../remote/with-git.js';
import { withoutSecrets } from '../../url/login.js';
import { type CloneOptions, type ClonePlan, identityOf, isPresent, planClone } from './plan.js';

/** The shell commands that do what the plan says. */
function cloneScript(plan: ClonePlan): string[] {
  const { destination, branch, commit, fallback, remote = 'origin' } = plan;
  const git = (...args: string[]): string => commandLine(['git', '-C', destination, ...args]);
  const cloneFrom = (url: string): string =>
    commandLine(['git', ...cloneArguments({ ...plan, url: withoutSecrets(url) })]);
  const lines = [
    fallback ? `${cloneFrom(plan.url)} || ${cloneFrom(fallback)}` : cloneFrom(plan.url),
    ...plan.otherRemotes.map(([name, url]) => git('remote', 'add', '--', name, withoutSecrets(url))),
    ...plan.tags.map((tag) => git('config', '--add', TAG_KEY, tag)),
  ];
  const wanted = commit ?? branch;
  if (wanted === undefined || plan.bare) return lines;

  const has = (name: string): string =>
    `${git('rev-parse', '--quiet', '--verify', `${name}^{commit}`)} >/dev/null`;
  const fetch = (...args: string[]): string => git('fetch', '--quiet', '--', ...args);
  const toBranch = (from: string): [test: string, action: string] => {
    const start = `refs/remotes/${from}/${wanted}`;
    return [has(start), git('switch', '--quiet', `--force-create=${wanted}`, '--track', start)];
  };
  const toPin: [test: string, action: string] = [has(wanted), git('switch', '--quiet', '--detach', wanted)];
  const after = (command: string, [test, action]: [string, string]): [string, string] => [
    `${command} && ${test}`,
    action,
  ];
  const ways = [
    ...(commit ? [] : [toBranch(remote)]),
    toPin,
    ...plan.otherRemotes.map(([name]) => after(fetch(name), commit ? toPin : toBranch(name))),
    ...(commit ? [after(fetch(remote, commit), toPin)] : []),
  ];
  return [...lines, `if ${ways.map(([test, action]) => `${test}; then ${action};`).join(' elif ')} fi`];
}

/** What `isPresent` would find on disk, had the earlier plans been carried out. */
function isPlanned({ destination, url }: ClonePlan, earlier: readonly ClonePlan[]): boolean {
  const other = earlier.find((plan) => isInside(plan.destination, destination));
  if (!other || (other.destination === destination && identityOf(other.url) === identityOf(url)))
    return !!other;
  throw new Problem('failed', `an earlier record takes ${other.destination}; give one of them another rel`);
}

/** Instead of cloning, adds the `script` that would. It is empty for a clone that is there. */
export function simulateClone(
  context: Needs<
    'env' | 'surroundings' | 'processes' | 'cwd' | 'home' | 'roots' | 'places' | 'canfile' | 'open'
  >,
  options: CloneOptions,
): Stage<RepoRecord, RepoRecord & { script?: string[] }> {
  return async function* (records) {
    const planned: ClonePlan[] = [];
    for await (const record of records) {
      let result: RepoRecord;
      try {
        const plan = planClone(context, record, options);
        const isThere = isPlanned(plan, planned) || (await isPresent(context, record, plan));
        if (!isThere) planned.push(plan);
        result = {
          ...record,
          error: undefined,
          script: isThere ? [] : [`${cloneScript(plan).join(' && ')} || failed=1`],
        };
      } catch (error) {
        result = withError(record, 'gg-clone', error);
      }
      yield result;
    }
  };
}
