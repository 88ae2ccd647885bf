// Runs each command of docs/guide.md in order, on a terminal, and compares its output with the page.
// `UPDATE_GUIDE=1 npm test -- test/end-to-end/guide` writes the real output into the page instead.
import fs from 'node:fs';
import { expect, it } from 'vitest';
import { hasSshd, startSshd } from '../support/servers.js';
import { hasProgram, PROJECT, World } from '../support/world.js';

const GUIDE = `${PROJECT}/docs/guide.md`;
const CONSOLE_BLOCK = /(?<=^```console\n).*?(?=^```$)/gms;
const HOME_IN_GUIDE = '/home/ada';
const COLUMNS = 110;

/** Hides what differs from run to run. */
function withoutVariableParts(text: string) {
  // Repositories are restored side by side, and are listed as they finish.
  const sortLines = (lines: string) => `${lines.trimEnd().split('\n').sort().join('\n')}\n`;
  return text
    .replace(/(?:^restored .*\n)+/gm, sortLines)
    .replace(/^[A-Z][a-z]+day \d{4}-\d\d-\d\d$/gm, 'DAY')
    .replace(/\b\d\d:\d\d\b/g, 'TIME')
    .replace(/\b[0-9a-f]{7,64}\b/g, 'COMMIT')
    .replace(/\b[\d.]+ kB\b/g, 'SIZE')
    .replace(/\b[\d.]+ m?s\b/g, 'DURATION')
    .replace(/removed\/\S+/g, 'removed/ARCHIVE');
}

/** Sends the clones to a real ssh server on loopback, which accepts no key. */
async function refuseLogins(world: World) {
  const { port } = await startSshd(world, {
    settings: ['AuthorizedKeysFile none', 'AuthenticationMethods publickey'],
  });
  fs.appendFileSync(world.at('ssh/config'), `Host github.com\nHostName 127.0.0.1\nPort ${port}\n`);
  world.sh('git config --global --unset url.$W/remotes/.insteadOf');
}

async function outputOf(world: World, command: string) {
  if (command.includes('# with no key')) await refuseLogins(world);
  // The name of an undo archive has the time in it, so the page's name stands for the real one.
  const real = command.replace(/\S+\/removed\/\S+/, '~/.local/state/ggman/removed/*');
  const script = world.write('command', `cd\neval "$(ggman shellrc)"\n${real}\n`);
  const { out } = await world.finish(`TERM=dumb bash ${script}`, { terminal: COLUMNS });
  return out.replaceAll('\r', '').replaceAll('$W/home', HOME_IN_GUIDE).replaceAll('127.0.0.1', 'github.com');
}

it.runIf(hasSshd && hasProgram('jq'))('each command of the guide prints what the guide shows', async () => {
  const world = new World();
  delete world.env.GGROOT;
  world.sh(`bash ${import.meta.dirname}/guide-clones.sh`);

  const guide = fs.readFileSync(GUIDE, 'utf8');
  const transcripts: string[] = [];
  for (const [block] of guide.matchAll(CONSOLE_BLOCK)) {
    let transcript = '';
    for (const [, command] of block.matchAll(/^\$ (.*)/gm))
      transcript += `$ ${command}\n${await outputOf(world, command)}`;
    transcripts.push(transcript);
  }
  expect(transcripts.length).toBeGreaterThan(10);

  const actual = guide.replace(CONSOLE_BLOCK, () => transcripts.shift() ?? '');
  if (process.env.UPDATE_GUIDE) fs.writeFileSync(GUIDE, actual);
  else expect(withoutVariableParts(actual)).toBe(withoutVariableParts(guide));
});
