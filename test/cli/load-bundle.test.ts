// What keeps the bundles quick to load.
import { isAscii } from 'node:buffer';
import fs from 'node:fs';
import { expect, it } from 'vitest';
import { PROJECT } from '../support/world.js';

// esbuild escapes other characters in strings, but not in regular expressions. Write them there as \u2026.
it('each bundle is ASCII, which Node reads faster than UTF-8', () => {
  const bundles = fs.readdirSync(`${PROJECT}/dist`).filter((file) => file.endsWith('.js'));
  expect(bundles).toContain('ggman.js');
  expect(bundles.filter((file) => !isAscii(fs.readFileSync(`${PROJECT}/dist/${file}`)))).toEqual([]);
});
