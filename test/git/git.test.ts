// How git's standard error becomes a message of one line.
import { expect, it } from 'vitest';
import { gitErrorMessage } from '../../src/git/git.js';

it('names the ref that a fetch has rejected, and not those that it has updated', () => {
  const stderr = [
    'From hub.test:a/b',
    ' * [new branch]      side       -> origin/side',
    ' ! [rejected]        v1         -> v1  (would clobber existing tag)',
    'hint: some advice',
    '',
  ].join('\n');
  expect(gitErrorMessage({ code: 1, stderr })).toBe('[rejected] v1 -> v1 (would clobber existing tag)');
});
