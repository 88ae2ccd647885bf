// Many odd clones in one world, so that one command answers for them all.
import { spawnSync } from 'node:child_process';
import { expect } from 'vitest';
import { startHelper } from './helper-thread.js';
import { SYSTEM_PATH, World } from './world.js';

/** Name, quick losses, deep losses, set-up. */
export type Case = [string, string, string, string];

export const hasReftable = /--ref-format|\]ref-format/.test(
  spawnSync('git', ['init', '-h'], {
    env: { PATH: SYSTEM_PATH },
    encoding: 'utf8',
  }).stdout,
);

/** Shell functions for the set-ups, which run in a clone `$W/root/r` of `$U`, whose folder is `$R`. */
export const HELPERS = `
save() { echo $RANDOM$RANDOM >>"$1"; git add -f "$1"; git commit -qm "save $1"; }
elsewhere() { rm -rf $W/other; git clone -q $U $W/other; (cd $W/other; git config user.email c@example.org; eval "$1") >/dev/null 2>&1; }
again() { cd $W/root; rm -rf r; git clone -q --no-local "$@" $U r 2>/dev/null; cd r; }
feature() { git switch -qc feat; save f; save README; git push -qu origin feat; git switch -q main; }
squash() { elsewhere "git switch \${1:-main}; git merge --squash origin/feat; git commit -m s; save README; git push origin HEAD :feat"; }
sub() { git submodule -q add $U sub; git commit -qm sub; git push -q; }
second() { git clone -q --bare $R \${R%.git}-$1.git; git remote add $1 \${U%.git}-$1.git; git fetch -q $1; }
expire() { git reflog expire --expire=now --all; git gc -q; }
ignore() { echo "$1" >>.git/info/exclude; }
`;

/** Each case has a folder and a remote of its own, and its clone is linked into the root under its number. */
export class Fleet {
  readonly world: World;
  readonly cases: readonly Case[];

  constructor(cases: readonly Case[], env: Record<string, string> = {}) {
    this.cases = cases;
    this.world = new World();
    Object.assign(this.world.env, env);
    this.world.remote('hub.test/a/b');
    for (const [index, [name, , , setUp]] of cases.entries()) {
      const id = Fleet.idOf(index);
      this.world.sh(`# ${name}
        U=git@hub.test:a/${id}.git R=$W/remotes/hub.test/a/${id}.git; cp -a $W/remotes/hub.test/a/b.git $R
        ln -s $W/cases/${id}/root/r root/${id}; W=$W/cases/${id}; git clone -q $U $W/root/r; cd $W/root/r
        ${HELPERS}${setUp}`);
    }
  }

  static idOf(index: number) {
    return String(100 + index);
  }

  /** By each case's name, the kinds of loss in the records that a command prints. */
  async kinds(command: string) {
    const { out } = await this.world.finish(command);
    const records = out
      .split('\n')
      .filter(Boolean)
      .map((line) => JSON.parse(line));
    return this.byName((_case, id) => {
      const { status, error } = records.find(({ rel }) => rel === id) ?? {};
      if (!status) return `error: ${error?.message}`;
      expect(status.unsaved).toBe(status.losses.length > 0);
      return [...new Set(status.losses.map(({ kind }: { kind: string }) => kind))].sort().join(' ');
    });
  }

  byName<T>(find: (each: Case, id: string) => T) {
    return Object.fromEntries(this.cases.map((each, index) => [each[0], find(each, Fleet.idOf(index))]));
  }

  /** Quick and deep give what each case says, and write no file but those that `mayChange`. */
  async expectLosses(mayChange = /^$/) {
    const snapshot = () =>
      this.world.sh("find cases -type f -printf '%p %T@\\n'").filter((line) => !mayChange.test(line));
    const before = snapshot();
    const quick = this.byName(([, kinds]) => kinds);
    expect.soft(await this.kinds('gg-scan | gg-status'), 'quick').toEqual(quick);
    expect.soft(await this.kinds('gg-scan | GGMAN_ASK_GIT=1 gg-status'), 'from git').toEqual(quick);
    expect
      .soft(await this.kinds('gg-scan | gg-status --deep'), 'deep')
      .toEqual(this.byName(([, , kinds]) => kinds));
    const askHelper = await startHelper(this.world);
    for (const { path, rel, status } of this.world.records('gg-scan | gg-status'))
      expect.soft((await askHelper(path)) ?? status, `${rel} in a helper thread`).toEqual(status);
    const unsaved = this.world.records('gg-scan | gg-filter --unsaved').map(({ rel }) => rel);
    expect
      .soft(this.byName((_case, id) => unsaved.includes(id)))
      .toEqual(this.byName(([, kinds]) => kinds !== ''));
    const after = snapshot();
    expect([after.filter((line) => !before.includes(line)), after.length]).toEqual([[], before.length]);
  }

  /** Pastes each command that the audit advises. Where it advises nothing else, the next must find nothing. */
  async expectCures() {
    const { world } = this;
    const tips =
      'for remote in remotes/*/*/*.git; do git -C $remote for-each-ref --format="$remote %(objectname)"; done';
    world.sh(`${tips} >tips`);
    const { out } = await world.finish('ggman audit');
    const cures = this.byName((_case, id) => {
      const part = new RegExp(`^${id}\\n(?: .*\\n)+`, 'm').exec(out)?.[0] ?? '';
      return [...part.matchAll(/→ (.*)/g)].map(([, cure = '']) => cure);
    });
    const failures = this.byName(([name], id) =>
      (cures[name] ?? [])
        .filter((cure) => cure.startsWith('git '))
        .flatMap((cure) => {
          const { code, err } = world.run(cure, { cwd: `root/${id}` });
          return code === 0 ? [] : `${cure}: ${err}`;
        }),
    );
    expect.soft(Object.values(failures).flat()).toEqual([]);
    const left = await this.kinds('ggman audit --json');
    const cured = Object.keys(cures).filter(
      (name) => cures[name]?.length && cures[name].every((cure) => cure.startsWith('git ')),
    );
    expect
      .soft(
        cured
          .filter((name) => left[name] !== '')
          .map((name) => `${name}: ${left[name]} after ${cures[name]}`),
      )
      .toEqual([]);
    // No cure takes a commit from a remote.
    const dropped = 'while read remote oid; do git -C $remote rev-list $oid --not --all; done <tips';
    expect(world.sh(dropped)).toEqual([]);
    return { cures, cured, report: out };
  }
}
