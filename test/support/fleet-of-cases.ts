// Many odd clones in one world, so that one run of a command answers for them all.
import { spawnSync } from 'node:child_process';
import path from 'node:path';
import { expect } from 'vitest';
import { startHelper } from './helper-thread.js';
import { SYSTEM_PATH, World } from './world.js';

export interface Case {
  name: string;
  /** Shell commands, which may use the functions in fleet-of-cases.sh. */
  setUp: string;
}

export interface LossCase extends Case {
  /** The kinds of loss in a quick status and in a deep one, in alphabetical order. */
  quick: string[];
  deep: string[];
  /** What audit suggests: a git command that ends the loss, or `ggman save`. By default it gives advice in words. */
  fix?: 'command' | 'save';
}

const gitInitHelp = spawnSync('git', ['init', '-h'], { env: { PATH: SYSTEM_PATH }, encoding: 'utf8' }).stdout;
export const hasReftable = /--ref-format|\]ref-format/.test(gitInitHelp);

const LOAD_FUNCTIONS = `. ${path.join(import.meta.dirname, 'fleet-of-cases.sh')}`;

/** Runs shell commands in the clone `root/r` of a world that `worldWith` made. */
export function inClone(world: World, commands: string) {
  const variables = 'U=git@hub.test:a/b.git R=$W/remotes/hub.test/a/b.git';
  return world.sh(`${variables}\n${LOAD_FUNCTIONS}\n${commands}`, { cwd: 'root/r' });
}

/** A world with the one clone `root/r`. */
export function worldWith(setUp: string, env = {}) {
  const world = new World();
  Object.assign(world.env, env);
  world.clone('hub.test/a/b', 'root/r');
  inClone(world, setUp);
  return world;
}

/** Each case has a folder and a remote of its own, and its clone is linked into the root under its number. */
export class Fleet<T extends Case> {
  readonly world = new World();
  readonly cases: readonly T[];

  constructor(cases: readonly T[], env: Record<string, string> = {}) {
    this.cases = cases;
    Object.assign(this.world.env, env);
    this.world.remote('hub.test/a/b');
    this.byName(({ name, setUp }, id) =>
      this.world.sh(`# ${name}
        U=git@hub.test:a/${id}.git
        R=$W/remotes/hub.test/a/${id}.git
        cp -a $W/remotes/hub.test/a/b.git $R
        ln -s $W/cases/${id}/root/r root/${id}
        W=$W/cases/${id}
        git clone -q $U $W/root/r
        cd $W/root/r
        ${LOAD_FUNCTIONS}
        ${setUp}`),
    );
  }

  /** An object with a value for each case, under the case's name. */
  byName<Value>(getValue: (each: T, id: string) => Value) {
    return Object.fromEntries(
      this.cases.map((each, index) => [each.name, getValue(each, String(100 + index))]),
    );
  }

  /** The kinds of loss in the records that a command prints. */
  async kindsOfLoss(command: string) {
    const { out } = await this.world.finish(command);
    const records = out.split('\n').flatMap((line) => (line ? JSON.parse(line) : []));
    return this.byName((_case, id) => {
      const { status, error } = records.find(({ rel }) => rel === id) ?? {};
      if (!status) return [`error: ${error?.message}`];
      expect(status.unsaved).toBe(status.losses.length > 0);
      return [...new Set(status.losses.map(({ kind }) => kind))].sort();
    });
  }
}

/** Every way to ask gives the losses that each case names, and writes no file but those that `mayChange`. */
export async function expectLosses(fleet: Fleet<LossCase>, mayChange = /^$/) {
  const { world } = fleet;
  const listFiles = () =>
    world.sh("find cases -type f -printf '%p %T@\\n'").filter((line) => !mayChange.test(line));
  const filesBefore = listFiles();

  const quick = fleet.byName((each) => each.quick);
  const deep = fleet.byName((each) => each.deep);
  expect.soft(await fleet.kindsOfLoss('gg-scan | gg-status'), 'quick').toEqual(quick);
  expect.soft(await fleet.kindsOfLoss('gg-scan | GGMAN_ASK_GIT=1 gg-status'), 'from git').toEqual(quick);
  expect.soft(await fleet.kindsOfLoss('gg-scan | gg-status --deep'), 'deep').toEqual(deep);

  const askHelperThread = await startHelper(world);
  for (const { path, rel, status } of world.records('gg-scan | gg-status'))
    expect.soft((await askHelperThread(path)) ?? status, `${rel} in a helper thread`).toEqual(status);

  const unsaved = world.records('gg-scan | gg-filter --unsaved').map(({ rel }) => rel);
  const isUnsaved = fleet.byName((_case, id) => unsaved.includes(id));
  expect.soft(isUnsaved, '--unsaved').toEqual(fleet.byName((each) => each.quick.length > 0));

  expect(listFiles().sort()).toEqual(filesBefore.sort());
}

/** The lines after the arrows in audit's report. */
async function suggestedFixes(fleet: Fleet<LossCase>) {
  const { out: report } = await fleet.world.finish('ggman audit');
  const fixes = fleet.byName((_case, id) => {
    const part = new RegExp(`^${id}\\n(?: .*\\n)+`, 'm').exec(report)?.[0] ?? '';
    return [...part.matchAll(/→ (.*)/g)].map(([, fix]) => fix);
  });
  return { fixes, report };
}

const isCommand = (fix: string) => fix.startsWith('git ');

function kindOfFix(fixes: string[]) {
  if (fixes.some(isCommand)) return 'command';
  return fixes.some((fix) => fix.includes('ggman save')) ? 'save' : undefined;
}

/**
 * Audit suggests the kind of fix that each case names. Each command works when it is pasted where audit ran, takes no
 * commit from a remote, and leaves nothing for the next audit to find.
 */
export async function expectFixesToWork(fleet: Fleet<LossCase>) {
  const { world } = fleet;
  world.sh(`
    for remote in remotes/*/*/*.git; do
      git --git-dir=$remote for-each-ref --format="$remote %(objectname)"
    done >tips`);

  const { fixes, report } = await suggestedFixes(fleet);
  expect.soft(fleet.byName(({ name }) => kindOfFix(fixes[name]))).toEqual(fleet.byName(({ fix }) => fix));
  function paste(fixesByName: Record<string, string[]>) {
    for (const command of Object.values(fixesByName).flat().filter(isCommand))
      expect.soft(world.run(command), command).toMatchObject({ code: 0 });
  }
  paste(fixes);
  // Only once a submodule has its new URL can audit tell what is left to push.
  const syncsSubmodule = (name: string) => fixes[name].some((fix) => fix.includes('submodule sync'));
  if (Object.keys(fixes).some(syncsSubmodule)) {
    const secondRound = Object.entries((await suggestedFixes(fleet)).fixes);
    paste(Object.fromEntries(secondRound.filter(([name]) => syncsSubmodule(name))));
  }

  const left = await fleet.kindsOfLoss('ggman audit --json');
  for (const { name, fix } of fleet.cases)
    if (fix === 'command' && fixes[name].every(isCommand))
      expect.soft(left[name], `${name}: ${fixes[name]}`).toEqual([]);
  const dropped = world.sh(`
    while read remote oid; do
      git --git-dir=$remote rev-list $oid --not --all
    done <tips`);
  expect(dropped).toEqual([]);
  return { fixes, report };
}
