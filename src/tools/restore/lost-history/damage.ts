// Works out which objects of the archive's pack lead to something that no remote has any more. Git cannot walk such a
// history, so the commits, trees and tags of the pack are read one by one, and followed here.

import { randomUUID } from 'node:crypto';
import { GITLINK_MODE, shallowCommits, TREE_MODE, unquotePath } from '../../../archive/git-text.js';
import type { IsolatedGit } from '../../../archive/isolated-git.js';
import { getOrCreate } from '../../../iter/get-or-create.js';

export interface TreeEntry {
  mode: number;
  oid: string;
  /** Relative to the tree that was asked about. */
  path: string;
}

export interface PackedCommit {
  tree: string;
  parents: string[];
  /** The whole header lines, such as `author NAME <EMAIL> TIME ZONE`. */
  author: string;
  committer: string;
  message: string;
}

export interface PackedTag {
  target: string;
  /** The whole object. */
  text: string;
}

export class Damage {
  readonly commits = new Map<string, PackedCommit>();
  readonly tags = new Map<string, PackedTag>();
  /** The objects of the pack that lead to a missing one. */
  readonly broken = new Set<string>();
  readonly #trees = new Map<string, TreeEntry[]>();

  constructor(
    /** The objects in the archive's pack. */
    readonly packed: ReadonlySet<string>,
    /** The objects that neither the archive nor a remote has. */
    readonly missing: Set<string>,
  ) {}

  isUsable(oid: string): boolean {
    return !this.missing.has(oid) && !this.broken.has(oid);
  }

  /** Fills in `broken`, and adds to `missing` the trees and blobs that the pack refers to in vain. */
  async examinePack(git: IsolatedGit): Promise<void> {
    await this.#readPack(git);
    const referrers = this.#referrers(git);
    const outside = [...referrers.keys()].filter((oid) => !this.packed.has(oid));
    for (const oid of await git.missing(outside)) this.missing.add(oid);

    // The list grows while this loop runs.
    const unusable = [...this.missing];
    for (const oid of unusable) {
      for (const referrer of referrers.get(oid) ?? []) {
        if (this.broken.has(referrer)) continue;
        this.broken.add(referrer);
        unusable.push(referrer);
      }
    }
  }

  /** The files of a tree that are in the pack. Those are the ones that differ from the remote's commit below it. */
  *ownFiles(tree: string, prefix = ''): Generator<TreeEntry, void> {
    for (const entry of this.#trees.get(tree) ?? []) {
      const path = prefix + entry.path;
      if (entry.mode === TREE_MODE) yield* this.ownFiles(entry.oid, `${path}/`);
      else if (this.packed.has(entry.oid)) yield { ...entry, path };
    }
  }

  /** For each object, those of the pack that refer to it. */
  #referrers(git: IsolatedGit): Map<string, string[]> {
    const referrers = new Map<string, string[]>();
    const add = (from: string, to: string): void => {
      getOrCreate(referrers, to, () => []).push(from);
    };
    const shallow = new Set(shallowCommits(git.scratch.path));
    for (const [oid, commit] of this.commits) {
      if (shallow.has(oid)) commit.parents = [];
      for (const parent of commit.parents) add(oid, parent);
    }
    for (const [oid, { target }] of this.tags) add(oid, target);
    // A partial clone lacks trees and blobs by design.
    if (git.isPartial) return referrers;
    for (const [oid, { tree }] of this.commits) add(oid, tree);
    for (const [oid, entries] of this.#trees)
      for (const entry of entries) if (entry.mode !== GITLINK_MODE) add(oid, entry.oid);
    return referrers;
  }

  async #readPack(git: IsolatedGit): Promise<void> {
    if (this.packed.size === 0) return;
    const rows = await git.lines(['cat-file', '--batch-check=%(objecttype) %(objectname)'], {
      input: [...this.packed],
    });
    const ofType = (type: string): string[] =>
      rows.filter((row) => row.startsWith(`${type} `)).map((row) => row.slice(type.length + 1));

    for (const [oid, text] of await readTexts(git, ofType('commit')))
      this.commits.set(oid, parseCommit(text));
    for (const [oid, text] of await readTexts(git, ofType('tag')))
      this.tags.set(oid, { target: /^object (\w+)/.exec(text)?.[1] ?? '', text });
    for (const [oid, entries] of await readTrees(git, ofType('tree'))) this.#trees.set(oid, entries);
  }
}

async function readTexts(git: IsolatedGit, oids: readonly string[]): Promise<Map<string, string>> {
  const texts = new Map<string, string>();
  if (oids.length === 0) return texts;
  // The output is decoded as text, so the sizes that git gives in bytes are of no use for splitting it.
  const marker = randomUUID();
  const output = await git.text(['cat-file', `--batch=${marker}%(objectname)`], { input: oids });
  for (const part of output.split(marker).slice(1)) {
    const endOfId = part.indexOf('\n');
    // Git adds a newline to each object.
    texts.set(part.slice(0, endOfId), part.slice(endOfId + 1, -1));
  }
  return texts;
}

function parseCommit(text: string): PackedCommit {
  const blankLine = text.indexOf('\n\n');
  const headers = (blankLine < 0 ? text : text.slice(0, blankLine)).split('\n');
  const linesOf = (name: string): string[] => headers.filter((line) => line.startsWith(`${name} `));
  const valuesOf = (name: string): string[] => linesOf(name).map((line) => line.slice(name.length + 1));
  return {
    tree: valuesOf('tree')[0] ?? '',
    parents: valuesOf('parent'),
    author: linesOf('author')[0] ?? '',
    committer: linesOf('committer')[0] ?? '',
    message: blankLine < 0 ? '' : text.slice(blankLine + 2),
  };
}

/** A diff against the empty tree lists many trees in one process, and without `-r` it reads nothing below them. */
async function readTrees(git: IsolatedGit, oids: readonly string[]): Promise<Map<string, TreeEntry[]>> {
  const trees = new Map<string, TreeEntry[]>();
  if (oids.length === 0) return trees;
  const [emptyTree] = await git.lines(['hash-object', '-t', 'tree', '/dev/null']);
  const lines = await git.lines(['diff-tree', '--stdin'], {
    input: oids.map((oid) => `${emptyTree} ${oid}`),
  });
  let entries: TreeEntry[] = [];
  for (const line of lines) {
    const [, mode, oid = '', path = ''] = /^:\d+ (\d+) \w+ (\w+) A\t(.*)$/s.exec(line) ?? [];
    if (mode) {
      entries.push({ mode: Number.parseInt(mode, 8), oid, path: unquotePath(path) });
    } else {
      // Git repeats each line of its input before the entries of that tree.
      entries = [];
      trees.set(line.split(' ')[1] ?? '', entries);
    }
  }
  return trees;
}
