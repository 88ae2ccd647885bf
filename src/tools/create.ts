// The work of `ggman create`: a new, empty repository in the folder where a URL's clone belongs.

import { basename, dirname, join } from 'node:path';
import type { Needs } from '../context/context.js';
import { pathExists } from '../files/read.js';
import { isEmptyFolder } from '../files/staging.js';
import { gitMissingProblem } from '../git/git.js';
import { assertVisible } from '../placement/hidden-places.js';
import { install } from '../placement/install.js';
import { Problem } from '../problem.js';
import { canonicalOf, placeComponents } from '../record/record-urls.js';
import { assertRulesMakeUrls } from '../url/canfile.js';
import type { ParsedUrl } from '../url/parse.js';

/** Makes the repository, with the canonical URL as `origin`, and returns its path. */
export async function create(
  context: Needs<'roots' | 'places' | 'canfile' | 'git' | 'staging'>,
  url: ParsedUrl,
): Promise<string> {
  const { git, staging } = context;
  const place = context.places.of(placeComponents(url));
  assertRulesMakeUrls(context.canfile);
  const origin = canonicalOf(context, url);
  if (!git.program) throw gitMissingProblem('making a repository');

  staging.recoverIn(place);
  // An empty folder is filled, not replaced, because a shell may be standing in it.
  const fillsFolder = isEmptyFolder(place);
  if (pathExists(place) && !fillsFolder) {
    throw new Problem('failed', `${place} is taken; choose another name, or move away what is there`);
  }
  assertVisible(context, place);

  await staging.use(fillsFolder ? place : dirname(place), async (scratch) => {
    const fresh = join(scratch, 'new', basename(place));
    await git.run({ path: scratch }, ['init', '--quiet', '--', fresh]);
    await git.run({ path: fresh }, ['remote', 'add', '--', 'origin', origin]);
    install(scratch, fresh, place, fillsFolder ? 'fill' : 'new');
  });
  return place;
}
