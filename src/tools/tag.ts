import type { Needs } from '../context/context.js';
import { assertEditable } from '../git/edit.js';
import { TAG_KEY, tagsOf } from '../git/repository.js';
import type { Stage } from '../iter/pipe.js';
import { type ChangedRecord, oncePerRepository } from '../record/once-per-repository.js';
import type { FoundRecord } from '../record/record.js';

/** Adds a tag to each repository's own config, or removes it. Doing so twice changes nothing. */
export function tag(
  context: Needs<'cwd' | 'signal' | 'backend' | 'open'>,
  action: 'add' | 'remove',
  name: string,
): Stage<FoundRecord, ChangedRecord> {
  return oncePerRepository(context, { tool: 'tag', limit: 1 }, async (repository, note) => {
    if (tagsOf(repository).includes(name) === (action === 'add')) return;
    assertEditable(repository, TAG_KEY, name);
    await (await context.backend).editor[action](repository, TAG_KEY, name);
    note(action);
  });
}
