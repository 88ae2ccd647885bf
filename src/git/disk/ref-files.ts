// Reads git's `files` backend: one loose file for each ref under `refs/`, over the lines of `packed-refs`, and
// one file for each reflog under `logs/`. Only the refs that are asked for are read.
import { existsSync, readFileSync } from 'node:fs';
import { readEntries, readText, readTextIfThere, unlessMissing } from '../../files/read.js';
import { once } from '../../iter/once.js';
import { codeOf } from '../../problem.js';
import { NeedsGit } from './needs-git.js';
import { assertPlainRefName, OBJECT_ID, type ReflogEntry, type RefStore, type Refs } from './refs.js';

const SYMBOLIC_PREFIX = 'ref: ';
const PACKED_REFS_START = /^(?:# pack-refs with:|[0-9a-f]+ refs\/)/;

// A line of packed-refs is "<id> <name>". These patterns match from the space on.
const PACKED_OTHER_REFS = / refs\/(?!heads\/|remotes\/|stash\n)/g;
const PACKED_OTHER_REFS_BUT_TAGS = / refs\/(?!heads\/|remotes\/|stash\n|tags\/)/g;

/** "<old id> <new id> <name> <<email>> <seconds> <zone>\t<message>" */
const REFLOG_LINE = /^\w+ (\w+) [^<\n]*<([^>\n]*)> ?(\d*)[^\t\n]*\t?(.*)$/gm;

export interface DatedReflogEntry extends ReflogEntry {
  seconds: number;
}

export function readReflogFile(file: string): DatedReflogEntry[] {
  const lines = [...(readText(file) ?? '').matchAll(REFLOG_LINE)];
  return lines.map(([, oid = '', email = '', seconds, message = '']) => ({
    oid,
    email,
    seconds: Number(seconds),
    message,
  }));
}

export class RefFiles implements RefStore {
  readonly #commonDir: string;
  readonly #gitDir: string;

  /** The text of `packed-refs`. Like git, we check a line only when we come to it. */
  readonly #packedText = once(() => {
    const text = readTextIfThere(`${this.#commonDir}/packed-refs`) ?? '';
    const isWellFormed = text === '' || (PACKED_REFS_START.test(text) && text.endsWith('\n'));
    if (!isWellFormed) throw new NeedsGit('packed-refs has an unknown form');
    return text;
  });

  /** `gitDir` differs from `commonDir` for a linked worktree. */
  constructor(commonDir: string, gitDir = commonDir) {
    this.#commonDir = commonDir;
    this.#gitDir = gitDir;
  }

  get(name: string): string | undefined {
    return this.#resolve(name, this.looseText(name));
  }

  targetOf(name: string): string | undefined {
    return /^ref: (\S+)/.exec(this.looseText(name) ?? '')?.[1];
  }

  under(folder: string): Refs {
    const refs = this.#packedRefs(new RegExp(` ${folder}/`, 'g'), { peelsTags: false });
    for (const [name, oid] of this.looseUnder(folder)) refs.set(name, oid);
    return refs;
  }

  hasAnyUnder(folder: string): boolean {
    const mayHaveAny =
      this.#packedText().includes(` ${folder}/`) || existsSync(`${this.#commonDir}/${folder}`);
    return mayHaveAny && this.under(folder).size > 0;
  }

  /** `git clone` packs the tags that it brings, and a tag that is made later starts as a loose file. */
  otherRefs({ skipsClonedTags }: { skipsClonedTags: boolean }): Refs {
    const pattern = skipsClonedTags ? PACKED_OTHER_REFS_BUT_TAGS : PACKED_OTHER_REFS;
    const refs = this.#packedRefs(pattern, { peelsTags: true });
    const loose = this.looseUnder('refs', ['refs/heads', 'refs/remotes', 'refs/stash']);
    for (const [name, oid] of loose) refs.set(name, oid);
    return refs;
  }

  /** Git never packs these. */
  worktreeRefs(): Refs {
    return new RefFiles(this.#gitDir).looseUnder('refs/worktree');
  }

  reflog(name: string): DatedReflogEntry[] {
    return readReflogFile(`${this.#folderOf(name)}/logs/${name}`);
  }

  /** The refs in a folder that have a file of their own, without the refs and folders named in `skipped`. */
  looseUnder(folder: string, skipped: readonly string[] = []): Refs {
    const refs = new Map<string, string>();
    const folders = [folder];
    for (const current of folders) {
      for (const entry of readEntries(`${this.#commonDir}/${current}`)) {
        const name = `${current}/${entry.name}`;
        if (skipped.includes(name)) continue;
        if (entry.isDirectory()) {
          folders.push(name);
          continue;
        }
        if (!entry.isFile()) throw new NeedsGit(`${name} is not a plain file`);
        const text = unlessMissing(() => readFileSync(`${this.#commonDir}/${name}`, 'utf8'));
        const oid = this.#resolve(name, text);
        // A remote's HEAD often outlives the branch that it points to. Git does not list it then.
        if (oid) refs.set(name, oid);
      }
    }
    return refs;
  }

  /** The content of a ref's own file, if it has one. */
  looseText(name: string): string | undefined {
    const file = `${this.#folderOf(name)}/${name}`;
    try {
      return existsSync(file) ? readText(file) : undefined;
    } catch (error) {
      // Deleted refs leave their folders behind, and a packed ref may have the name of such a folder.
      if (codeOf(error) === 'EISDIR') return undefined;
      throw error;
    }
  }

  #folderOf(name: string): string {
    return name === 'HEAD' ? this.#gitDir : this.#commonDir;
  }

  /** Follows one symbolic ref. A chain of them is left to git. */
  #resolve(name: string, looseText: string | undefined): string | undefined {
    if (!looseText?.startsWith(SYMBOLIC_PREFIX)) return this.#oidOf(name, looseText);
    assertPlainRefName(name);
    const target = looseText.slice(SYMBOLIC_PREFIX.length).trimEnd();
    assertPlainRefName(target);
    return this.#oidOf(target, this.looseText(target));
  }

  #oidOf(name: string, looseText: string | undefined): string | undefined {
    assertPlainRefName(name);
    if (looseText === undefined) {
      const spaceAt = this.#packedText().indexOf(` ${name}\n`);
      return spaceAt < 0 ? undefined : this.#packedOidBefore(spaceAt);
    }
    const oid = looseText.trimEnd();
    if (!OBJECT_ID.test(oid)) throw new NeedsGit(`${name} is not a plain ref`);
    return oid;
  }

  /** The line of an annotated tag is followed by "^<id of what it tags>", which `peelsTags` prefers. */
  #packedRefs(pattern: RegExp, { peelsTags }: { peelsTags: boolean }): Map<string, string> {
    const text = this.#packedText();
    const refs = new Map<string, string>();
    for (const { index: spaceAt } of text.matchAll(pattern)) {
      const lineEnd = text.indexOf('\n', spaceAt);
      const name = text.slice(spaceAt + 1, lineEnd);
      const isPeeled = peelsTags && text[lineEnd + 1] === '^';
      if (isPeeled) refs.set(name, text.slice(lineEnd + 2, text.indexOf('\n', lineEnd + 1)));
      else refs.set(name, this.#packedOidBefore(spaceAt));
    }
    return refs;
  }

  #packedOidBefore(spaceAt: number): string {
    const text = this.#packedText();
    const oid = text.slice(text.lastIndexOf('\n', spaceAt) + 1, spaceAt);
    if (!OBJECT_ID.test(oid)) throw new NeedsGit('packed-refs has an unknown line');
    return oid;
  }
}
