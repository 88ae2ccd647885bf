// Where a push goes, by the config.
import { expect, it } from 'vitest';
import { Config } from '../../src/git/disk/config.js';
import { pushUrls } from '../../src/git/url-rewrites.js';

it.each([
  { name: 'each pushurl', settings: ['pushurl=h:b', 'pushurl=h:c'], urls: ['h:b', 'h:c'] },
  {
    name: 'the pushurls after an empty one',
    settings: ['pushurl=h:b', 'pushurl=', 'pushurl=h:c'],
    urls: ['h:c'],
  },
  { name: 'the url, if an empty pushurl comes last', settings: ['pushurl=h:b', 'pushurl='], urls: ['h:a'] },
  { name: 'the urls after an empty one', settings: ['url=', 'url=h:d'], urls: ['h:d'] },
])('a push goes to $name', ({ settings, urls }) => {
  const config = Config.ofSettings(['url=h:a', ...settings].map((setting) => `remote.origin.${setting}`));
  expect(pushUrls('origin', config)).toEqual(urls);
});
