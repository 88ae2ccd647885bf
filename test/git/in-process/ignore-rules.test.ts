// Our ignore rules must match the same files as git's, or else decline.
import { spawnSync } from 'node:child_process';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { NeedsGit } from '../../../src/git/disk/needs-git.js';
import { IgnoreRules } from '../../../src/git/in-process/ignore-rules.js';
import { statesOr } from '../../support/differential.js';
import { World } from '../../support/world.js';

const FOLDERS = ['', 'a/', 'ab/', 'a/b/', 'a/b/a/', '.a/'];
const NAMES = ['c', 'ac', 'c.a', 'C', '.c', 'a c', '#c', '!c', 'c$', 'c+(', 'cé', 'c\r', 'c ', 'c-', ']'];
const FILES = FOLDERS.flatMap((folder) => NAMES.map((name) => folder + name));

/** What the random rules are made from. The common pieces are there twice. */
const CHARACTERS = [...'aabcc.**?//! $+(#éC\r'];
const STARS = ['**', '**/', '/**'];
const BRACKETS = ['[a-c]', '[cC]', '[!a]', '[A-C]', '[]c]', '[c-]', '[^c]', '[C]', '['];
const ESCAPES = ['\\#', '\\!', '\\', '\\ '];

/** A file is ignored if it or a folder above it is. Undefined where the rules decline. */
function isIgnored(rules: IgnoreRules, file: string) {
  const foldersAbove = FOLDERS.filter((folder) => folder !== '' && file.startsWith(folder));
  try {
    return (
      foldersAbove.some((folder) => rules.ignores(folder.slice(0, -1), 'folder')) ||
      rules.ignores(file, 'file')
    );
  } catch (error) {
    if (error instanceof NeedsGit) return undefined;
    throw error;
  }
}

it.each([{ ignoresCase: false }, { ignoresCase: true }])(
  'ignores what git ignores (ignoring case: $ignoresCase)',
  ({ ignoresCase }) => {
    const world = new World();
    const top = world.init('r');
    world.git(top, 'config', 'core.ignoreCase', String(ignoresCase));
    for (const file of FILES) world.write(`r/${file}`, '');

    const unit = fc.constantFrom(...CHARACTERS, ...STARS, ...BRACKETS, ...ESCAPES);
    const ruleLists = fc.array(fc.string({ unit, minLength: 1, maxLength: 4 }), {
      minLength: 1,
      maxLength: 3,
    });
    const count = Math.ceil(statesOr(400));
    let answers = 0;

    for (const ruleList of fc.sample(ruleLists, count)) {
      const text = ruleList.join('\n');
      world.write('r/.git/info/exclude', text);
      const args = ['ls-files', '-z', '--others', '--exclude-standard'];
      const untracked = new Set(
        spawnSync('git', args, { cwd: top, env: world.env }).stdout.toString().split('\0'),
      );

      const rules = new IgnoreRules(() => Buffer.from(text).toString('latin1'), { ignoresCase });
      for (const file of FILES) {
        const ours = isIgnored(rules, file);
        if (ours === undefined) continue;
        answers++;
        const gits = !untracked.has(file);
        if (ours !== gits) expect.fail(`${JSON.stringify(ruleList)} on ${file}: we say ${ours}`);
      }
    }
    expect(answers).toBeGreaterThan(count * 25);
  },
);
