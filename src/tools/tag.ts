// The stage behind `ggman tag add` and `ggman tag remove`. A tag is a label for choosing repositories with
// `--tag`. It is a value of `ggman.tag` in the repository's own config, and has nothing to do with git's
// tags.

import type { Needs } from '../context/context.js';
import { assertEditable } from '../git/edit.js';
import { TAG_KEY, tagsOf } from '../git/repository.js';
import type { Stage } from '../iter/pipe.js';
import { type ChangedRecord, oncePerRepository } from '../record/once-per-repository.js';
import type { FoundRecord } from '../record/record.js';

/** A repository that is already as wanted gets no `changes`. */
export function tag(
  context: Needs<'cwd' | 'signal' | 'backend' | 'open'>,
  action: 'add' | 'remove',
  name: string,
): Stage<FoundRecord, ChangedRecord> {
  return oncePerRepository(context, { tool: 'tag', limit: 1 }, async (repository, note) => {
    const hasTag = tagsOf(repository).includes(name);
    const shouldHaveTag = action === 'add';
    if (hasTag === shouldHaveTag) return;
    assertEditable(repository, TAG_KEY, name);
    const { editor } = await context.backend;
    if (shouldHaveTag) await editor.add(repository, TAG_KEY, name);
    else await editor.remove(repository, TAG_KEY, name);
    note(action);
  });
}
