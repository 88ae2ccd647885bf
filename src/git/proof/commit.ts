import { Unproved } from '../disk/unproved.js';
import type { ObjectStore } from './objects.js';

export interface RawCommit {
  tree: string;
  /** Undefined for a first commit and for a merge. */
  onlyParent: string | undefined;
  seconds: number;
  message: string;
}

/** Each file's path, with its mode and object id. */
export type CommittedFiles = Map<string, string>;

/** The first paragraph on one line, as git's `%s` gives it. */
export function subjectOf(message: string): string {
  const lines = message.split('\n').map((line) => line.replace(/(?<![ \t\r])[ \t\r]+$/, ''));
  const paragraph = lines.slice(Math.max(0, lines.findIndex(Boolean)));
  return paragraph.slice(0, paragraph.includes('') ? paragraph.indexOf('') : undefined).join(' ');
}

/** A commit whose tree is there too. */
export function readCommit(store: ObjectStore, oid: string): RawCommit {
  const text = store.read(oid, 'commit').toString();
  const headerEnd = text.indexOf('\n\n');
  const header = text.slice(0, headerEnd);
  const tree = /^tree ([0-9a-f]{40})\n/.exec(header)?.[1];
  const seconds = /\ncommitter [^\n]*> (\d+) [+-]\d+(?:\n|$)/.exec(header)?.[1];
  if (headerEnd < 0 || !tree || !seconds || header.includes('\nencoding ') || text.includes('\0')) {
    throw new Unproved('its last commit has an unusual form');
  }
  store.locate(tree);
  const onlyParent = /^tree \w+\nparent ([0-9a-f]{40})\nauthor /.exec(header)?.[1];
  return { tree, onlyParent, seconds: Number(seconds), message: text.slice(headerEnd + 2) };
}

export function readCommittedFiles(store: ObjectStore, top: string): CommittedFiles {
  const files: CommittedFiles = new Map();
  const trees = [{ folder: '', oid: top }];
  for (const { folder, oid: tree } of trees) {
    const bytes = store.read(tree, 'tree');
    // Each entry is "<mode> <name>\0<oid>".
    for (let at = 0; at < bytes.length; ) {
      const nameEnd = bytes.indexOf(0, at);
      const [, mode, name] =
        /^(40000|100644|100755|120000) ([^\uFFFD]+)$/.exec(bytes.toString('utf8', at, nameEnd)) ?? [];
      if (!name) throw new Unproved('its last commit has a submodule, or an unusual mode or name');
      at = nameEnd + 21;
      const oid = bytes.toString('hex', nameEnd + 1, at);
      if (mode === '40000') trees.push({ folder: `${folder}${name}/`, oid });
      else files.set(folder + name, `${mode} ${oid}`);
    }
  }
  return files;
}
