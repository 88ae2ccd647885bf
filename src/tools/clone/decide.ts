// Decides whether a planned clone must be made. A real run and `--simulate` share these checks.

import type { Context } from '../../context/context.js';
import { realLocation } from '../../files/paths.js';
import { pathExists } from '../../files/read.js';
import { rootOf } from '../../files/roots.js';
import { isEmptyFolder } from '../../files/staging.js';
import { layoutNamed } from '../../git/disk/layout.js';
import { repositoryAbove, whyHidden } from '../../placement/hidden-places.js';
import { Problem } from '../../problem.js';
import type { RepoRecord } from '../../record/record.js';
import { ExistingClones } from './existing-clones.js';
import { innerClonesOf } from './inner-clones.js';
import type { CloneInput } from './input.js';
import type { CloneOptions, SingleClone } from './options.js';
import { isPartOfRepository, RESTORED_BY } from './pass-over.js';
import { type ClonePlan, NO_REMOTE } from './plan.js';

export type Decision =
  | { isPresent: true; path: string }
  | {
      isPresent: false;
      /** True if the destination holds clones of the same input, around which this one is made. */
      hasInnerClones: boolean;
      /** A note for the user if another folder has a clone of the same URL. */
      note: string | undefined;
    };

/** Throws where the clone is missing and cannot be made. */
export type Decide = (record: RepoRecord, plan: ClonePlan) => Promise<Decision>;

export function createDecider(
  context: Context,
  input: CloneInput,
  options: CloneOptions,
  single?: SingleClone,
): Decide {
  const existing = new ExistingClones(context);

  /** Whether the destination holds the wanted clone. For `ggman clone`, any repository there counts. */
  async function isAtDestination({ destination, url }: ClonePlan, urls: string[]): Promise<boolean> {
    const layout = layoutNamed(destination);
    if (!layout) return false;
    if (single || url === '') return true;
    return existing.hasRemote(await context.open(layout), urls);
  }

  /** An outer clone hides the inner ones from a scan, so the input must name the folders of both. */
  function holdsListedClones({ destination, hasRel }: ClonePlan): boolean {
    const clones = hasRel ? innerClonesOf(destination) : [];
    return clones.length > 0 && clones.every((clone) => input.lists(clone));
  }

  /** Why the clone cannot be made at its destination, where no clone of the same URL is. */
  function findObstacle({ kind }: RepoRecord, plan: ClonePlan): string | undefined {
    const { destination } = plan;
    if (layoutNamed(destination)) return `another repository is at ${destination}; move it away`;
    if (isPartOfRepository(kind)) {
      return `a ${kind} cannot be cloned on its own; restore it with "${RESTORED_BY[kind]}"`;
    }
    if (plan.url === '') return NO_REMOTE;
    if (pathExists(destination) && !isEmptyFolder(destination) && !holdsListedClones(plan)) {
      return `${destination} exists and is no repository; move it away`;
    }
    const isChosenByUser = plan.hasRel || single?.destination !== undefined;
    const outer = isChosenByUser ? undefined : repositoryAbove(context, destination);
    if (outer) return whyHidden(destination, outer);
    if (!single && !rootOf(context.roots, realLocation(destination))) {
      return `a symlink leads ${destination} out of the root; clone it there by hand`;
    }
    return undefined;
  }

  return async (record, plan) => {
    const urls = [plan.url, record.url ?? plan.url];
    if (await isAtDestination(plan, urls)) return { isPresent: true, path: plan.destination };
    const obstacle = findObstacle(record, plan);

    const other = single ? undefined : await existing.find(urls);
    const otherPath = other?.link ?? other?.path;
    if (otherPath && options.ifMissing) return { isPresent: true, path: otherPath };
    if (obstacle) throw new Problem('failed', obstacle);

    const note =
      otherPath && `${otherPath} has this remote too; with --if-missing, there would be no second clone`;
    return { isPresent: false, hasInnerClones: holdsListedClones(plan), note };
  };
}
