// Reads a stack of reftables: the folder `reftable` of a repository, or of one linked worktree.
//
// `tables.list` names the tables, oldest first. Each transaction adds a table, and a record there overrides the
// records with the same key in older tables. Git also compacts the stack: it merges some tables into a new one,
// replaces the list, and deletes the merged tables.
import { readText, unlessMissing } from '../../files/read.js';
import { codeOf, reasonOf } from '../../problem.js';
import { NeedsGit } from './needs-git.js';
import { type LogRecord, type RefRecord, toKey } from './reftable-block.js';
import { ReftableFile, type Section } from './reftable-file.js';

/** How often to read the list again when a compaction has just deleted a table that it names. */
const ATTEMPTS = 3;
const TABLE_LIST = /^(?:\w[\w.-]*\n)*$/;

function openListedTables(folder: string, hashBytes: number): ReftableFile[] {
  const list = readText(`${folder}/tables.list`);
  if (list === undefined || !TABLE_LIST.test(list))
    throw new NeedsGit('its tables.list is missing or damaged');
  const names = list.split('\n').slice(0, -1);
  return names.map((name) => new ReftableFile(`${folder}/${name}`, hashBytes));
}

function openTables(folder: string, hashBytes: number): ReftableFile[] {
  try {
    for (let attempt = 0; attempt < ATTEMPTS; attempt++) {
      const tables = unlessMissing(() => openListedTables(folder, hashBytes));
      if (tables) return tables;
    }
  } catch (error) {
    const isSystemError = /^E[A-Z]+$/.test(codeOf(error) ?? '');
    throw isSystemError ? new NeedsGit(`a reftable cannot be read (${reasonOf(error)})`) : error;
  }
  throw new NeedsGit('a reftable is missing');
}

/** For each key that starts with `prefix`, the record of the newest table. They come in the order of the keys. */
function newestRecords<Item extends { key: string }>(
  sections: readonly Section<Item>[],
  prefix: string,
): Item[] {
  const key = toKey(prefix);
  const lists = sections.map((section) => section.startingWith(key)).filter((list) => list.length > 0);
  return lists.reduce(mergeSorted, []);
}

/** Merges two sorted lists. Where both have a key, the record from `newer` counts. */
function mergeSorted<Item extends { key: string }>(older: Item[], newer: Item[]): Item[] {
  if (older.length === 0) return newer;
  const merged: Item[] = [];
  let next = 0;
  for (const record of newer) {
    for (; next < older.length; next++) {
      const old = older[next] as Item;
      if (old.key > record.key) break;
      if (old.key < record.key) merged.push(old);
    }
    merged.push(record);
  }
  return merged.concat(older.slice(next));
}

/** The stack as it was when this object was made. Later transactions do not show. */
export class ReftableStack {
  /** Oldest first. */
  readonly #tables: ReftableFile[];

  constructor(gitDir: string, hashBytes: number) {
    this.#tables = openTables(`${gitDir}/reftable`, hashBytes);
  }

  ref(name: string): RefRecord | undefined {
    const key = toKey(name);
    for (const table of this.#tables.toReversed()) {
      const record = table.refs.find(key);
      if (record) return record.isDeletion ? undefined : record;
    }
    return undefined;
  }

  refsStartingWith(prefix: string): RefRecord[] {
    const sections = this.#tables.map((table) => table.refs);
    return newestRecords(sections, prefix).filter((record) => !record.isDeletion);
  }

  /** The records come sorted by ref name, and the newest of each ref first. */
  logsStartingWith(prefix: string): LogRecord[] {
    const sections = this.#tables.map((table) => table.logs);
    return newestRecords(sections, prefix);
  }
}
