// `gg-clone --simulate`: instead of cloning, it gives each record the shell command that would.

import { toArray } from 'ix/asynciterable/toarray';
import type { Context } from '../../context/context.js';
import { hasFolderAbove, selfAndAncestors } from '../../files/paths.js';
import { REMOTES } from '../../git/ref-names.js';
import { TAG_KEY } from '../../git/repository.js';
import type { Stage } from '../../iter/pipe.js';
import { Problem } from '../../problem.js';
import { commandLine } from '../../process/quote.js';
import { type RepoRecord, withError } from '../../record/record.js';
import { cloneArguments } from '../../remote/with-git.js';
import { withoutSecrets } from '../../url/login.js';
import { createDecider } from './decide.js';
import { identityOf } from './existing-clones.js';
import { CloneInput, type CloneJob } from './input.js';
import type { CloneOptions } from './options.js';
import { branchNameOf, mayBeCommitId, type Pin, refsMeantBy } from './pin.js';
import { type ClonePlan, makesBareRepository } from './plan.js';

export interface ScriptedRecord extends RepoRecord {
  /** Empty for a clone that is there. A line that fails sets the shell variable `failed`. */
  script?: string[];
}

/** One branch of a shell `if`. */
interface ShellCase {
  condition: string;
  action: string;
}

export function simulateClone(context: Context, options: CloneOptions): Stage<RepoRecord, ScriptedRecord> {
  return async function* (records) {
    const input = new CloneInput(context, options);
    const decide = createDecider(context, input, options);
    const scripted = new ScriptedClones();

    async function scriptFor({ record, plan, error }: CloneJob): Promise<string[]> {
      if (!plan) throw error;
      if (scripted.has(plan)) return [];
      const decision = await decide(record, plan);
      if (decision.isPresent) return [];
      if (decision.hasInnerClones) {
        const reason = `${plan.destination} holds other clones, and git itself cannot clone around them`;
        throw new Problem('failed', `no script can make it: ${reason}`);
      }
      if (decision.note) context.report.warn(`${plan.destination}: ${decision.note}`);
      scripted.add(plan);
      return [`${commandsFor(plan).join(' && ')} || failed=1`];
    }

    for (const job of outerClonesFirst(await toArray(input.jobs(records)))) {
      yield await scriptFor(job).then(
        (script) => ({ ...job.record, error: undefined, script }),
        (error: unknown) => withError(job.record, 'gg-clone', error),
      );
    }
  };
}

/** `git clone` needs an empty folder, so the clones that lie inside another one come last. */
function outerClonesFirst(jobs: readonly CloneJob[]): CloneJob[] {
  const namedFolders = new Set(jobs.flatMap(({ plan }) => (plan?.hasRel ? [plan.destination] : [])));
  const depthOf = ({ plan }: CloneJob): number => {
    const isInner = plan && hasFolderAbove(namedFolders, plan.destination);
    return isInner ? plan.destination.split('/').length : 0;
  };
  const withDepths = jobs.map((job) => ({ job, depth: depthOf(job) }));
  return withDepths.sort((a, b) => a.depth - b.depth).map(({ job }) => job);
}

/** The clones that the script makes so far. They are not on disk, so `decide` cannot see them. */
class ScriptedClones {
  /** For each folder that the script makes, the first clone in or below it. */
  readonly #byFolder = new Map<string, ClonePlan>();

  add(plan: ClonePlan): void {
    for (const folder of selfAndAncestors(plan.destination)) {
      if (!this.#byFolder.has(folder)) this.#byFolder.set(folder, plan);
    }
  }

  /** Whether the script makes this very clone already. Throws if it puts another one in the way. */
  has({ destination, url }: ClonePlan): boolean {
    const earlier = this.#byFolder.get(destination);
    if (!earlier) return false;
    if (earlier.destination === destination && identityOf(earlier.url) === identityOf(url)) return true;
    throw new Problem(
      'failed',
      `an earlier record takes ${earlier.destination}; give one of them another rel`,
    );
  }
}

/** The commands that do what make.ts does. They hold no password. */
function commandsFor(plan: ClonePlan): string[] {
  const urls = plan.fallbackUrl ? [plan.url, plan.fallbackUrl] : [plan.url];
  const cloneFrom = (url: string): string =>
    commandLine(['git', ...cloneArguments({ ...plan, url: withoutSecrets(url) })]);
  const commands = [urls.map(cloneFrom).join(' || ')];
  for (const { name, url } of plan.otherRemotes) {
    commands.push(gitIn(plan, 'remote', 'add', '--', name, withoutSecrets(url)));
  }
  for (const tag of plan.tags) commands.push(gitIn(plan, 'config', '--add', TAG_KEY, tag));
  if (plan.pin && !makesBareRepository(plan)) commands.push(checkOutCommand(plan, plan.pin));
  return commands;
}

/** Under `safe.bareRepository=explicit`, git works in a bare repository only if `--git-dir` names it. */
function gitIn(plan: ClonePlan, ...args: string[]): string {
  const option = makesBareRepository(plan) ? '--git-dir' : '-C';
  return commandLine(['git', option, plan.destination, ...args]);
}

/**
 * A shell `if` that looks for the pin in the order that pin.ts does, and checks out the first that it finds.
 */
function checkOutCommand(plan: ClonePlan, pin: Pin): string {
  const clonedRemote = plan.remote ?? 'origin';
  const cases = [...casesIfFetched(plan, pin, clonedRemote), ...casesByFetch(plan, pin, clonedRemote)];
  for (const { name } of plan.otherRemotes) {
    const fetchAll = gitIn(plan, 'fetch', '--quiet', '--', name);
    const [first, ...others] = casesIfFetched(plan, pin, name);
    if (first) cases.push({ ...first, condition: `${fetchAll} && ${first.condition}` });
    cases.push(...others, ...casesByFetch(plan, pin, name));
  }
  const note = `${plan.destination}: no ${pin.field} ${pin.name} came, so it is on the default branch`;
  const warn = `${commandLine(['printf', '%s\\n', note])} >&2`;
  if (cases.length === 0) return warn;
  const branches = cases.map(({ condition, action }) => `${condition}; then ${action};`);
  return `if ${branches.join(' elif ')} else ${warn}; fi`;
}

function casesIfFetched(plan: ClonePlan, pin: Pin, remote: string): ShellCase[] {
  const has = (revision: string): string =>
    `${gitIn(plan, 'rev-parse', '--quiet', '--verify', `${revision}^{commit}`)} >/dev/null`;
  const detachAt = (revision: string): ShellCase => ({
    condition: has(revision),
    action: gitIn(plan, 'switch', '--quiet', '--detach', revision),
  });

  const cases: ShellCase[] = [];
  for (const ref of refsMeantBy(pin)) {
    const branch = branchNameOf(ref);
    if (branch !== undefined) {
      const start = `${REMOTES}${remote}/${branch}`;
      const action = gitIn(plan, 'switch', '--quiet', `--force-create=${branch}`, '--track', start);
      cases.push({ condition: has(start), action });
    } else if (ref.startsWith('refs/tags/')) {
      cases.push(detachAt(ref));
    }
  }
  if (mayBeCommitId(pin)) cases.push(detachAt(pin.name));
  return cases;
}

function casesByFetch(plan: ClonePlan, { name }: Pin, remote: string): ShellCase[] {
  // Git would read such a name as a refspec, and might write to a local branch.
  if (/^\+|[:*^]/.test(name)) return [];
  const condition = gitIn(plan, 'fetch', '--quiet', '--', remote, name);
  return [{ condition, action: gitIn(plan, 'switch', '--quiet', '--detach', 'FETCH_HEAD') }];
}
