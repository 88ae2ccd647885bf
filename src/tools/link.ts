// The work of `ggman link`: a repository outside the root gets a symlink in the folder where its clone
// belongs.

import { symlinkSync } from 'node:fs';
import { dirname } from 'node:path';
import type { Needs } from '../context/context.js';
import { pathExists, realPath } from '../files/read.js';
import { assertVisible } from '../placement/hidden-places.js';
import { Problem } from '../problem.js';
import type { FoundRecord } from '../record/record.js';
import { placeComponents, urlOf } from '../record/record-urls.js';

/** Makes the symlink, with an absolute target, and returns its path. */
export async function link(
  context: Needs<'roots' | 'places' | 'staging'>,
  record: FoundRecord,
): Promise<string> {
  const url = urlOf(record);
  if (url?.kind !== 'hosted') {
    throw new Problem(
      'failed',
      `${record.path} has no remote on a host, which would give it a folder under the root; add one with git remote add`,
    );
  }
  const place = context.places.of(placeComponents(url));
  if (realPath(place) === record.path) throw new Problem('failed', `${record.path} is at ${place} already`);
  if (pathExists(place)) throw new Problem('failed', `${place} is taken; move away what is there`);
  assertVisible(context, place);
  // The scratch folder is not used. It makes the parent folders, and removes them again if the link fails.
  await context.staging.use(dirname(place), () => symlinkSync(record.path, place, 'dir'));
  return place;
}
