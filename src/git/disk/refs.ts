import { existsSync } from 'node:fs';
import { readEntries, readText } from './files.js';
import { Unproved } from './unproved.js';

/** Full ref name to object id. */
export type Refs = ReadonlyMap<string, string>;

export const OBJECT_ID = /^(?:[0-9a-f]{40}|[0-9a-f]{64})$/;
const PACKED_REF = /^([0-9a-f]{40}|[0-9a-f]{64}) (refs\/\S+)$/;
// Stricter than git-check-ref-format(1): any other name is git's to judge.
const PLAIN_NAME = /^(?!\.)(?!.*(?:\.\.|@\{|\.lock$|\.$))[^\0- ~^:?*[\\\x7f\uFFFD]+$/;

function readPacked(commonDir: string, isWanted: (name: string) => boolean, refs: Map<string, string>): void {
  const file = `${commonDir}/packed-refs`;
  const text = existsSync(file) ? (readText(file) ?? '') : '';
  if (text !== '' && !text.endsWith('\n')) throw new Unproved('packed-refs is cut short');
  for (const line of text.split('\n')) {
    if (line === '' || line.startsWith('#') || line.startsWith('^')) continue;
    const [, oid, name] = PACKED_REF.exec(line) ?? [];
    if (!oid || !name) throw new Unproved('packed-refs has an unknown line');
    if (isWanted(name)) refs.set(name, oid);
  }
}

/** The refs in the given folders of `refs/`, from git's files backend. */
export function readRefs(commonDir: string, folders: readonly string[]): Refs {
  const refs = new Map<string, string>();
  const symbolic = new Map<string, string>();

  function readLoose(folder: string, only?: readonly string[]): void {
    for (const entry of readEntries(`${commonDir}/${folder}`)) {
      if (only && !only.includes(entry.name)) continue;
      const name = `${folder}/${entry.name}`;
      if (!PLAIN_NAME.test(entry.name)) throw new Unproved(`${name} is an unusual ref name`);
      if (entry.isDirectory()) {
        readLoose(name);
        continue;
      }
      const content = entry.isFile() ? (readText(`${commonDir}/${name}`)?.trimEnd() ?? '') : '';
      if (OBJECT_ID.test(content)) refs.set(name, content);
      else if (content.startsWith('ref: ')) symbolic.set(name, content.slice('ref: '.length));
      else throw new Unproved(`${name} is not a plain ref`);
    }
  }

  readPacked(commonDir, (name) => folders.includes(name.split('/', 2)[1] ?? ''), refs);
  readLoose('refs', folders);
  for (const [name, target] of symbolic) {
    const oid = refs.get(target);
    if (oid) refs.set(name, oid);
    // A remote's HEAD often outlives the branch that it names, and git passes over it.
    else if (name.startsWith('refs/remotes/') && !symbolic.has(target)) refs.delete(name);
    else throw new Unproved(`${name} points to a ref that was not read`);
  }
  return refs;
}
