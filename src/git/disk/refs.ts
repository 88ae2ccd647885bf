import { existsSync, readFileSync } from 'node:fs';
import { readEntries, readText, readTextIfThere, unlessMissing } from '../../files/read.js';
import { once } from '../../iter/once.js';
import { codeOf } from '../../problem.js';
import { NeedsGit } from './needs-git.js';

/** Full ref name to object id. */
export type Refs = ReadonlyMap<string, string>;

export const OBJECT_ID = /^(?:[0-9a-f]{40}|[0-9a-f]{64})$/;
// Stricter than git-check-ref-format(1): any other name is git's to judge.
const PLAIN_NAME = /^refs\/(?!.*(?:\.\.|@\{|\.lock(?:\/|$)|\.$|\/\.))[^\p{Cc} ~^:?*[\\\uFFFD]+$/u;

/** The refs in git's files backend. It reads only those that are asked for. */
export class RefFiles {
  readonly #commonDir: string;
  readonly #packed = once(() => {
    const text = readTextIfThere(`${this.#commonDir}/packed-refs`) ?? '';
    // Like git, we check each line only when we come to it.
    if (text !== '' && !(/^(?:# pack-refs with:|[0-9a-f]+ refs\/)/.test(text) && text.endsWith('\n')))
      throw new NeedsGit('packed-refs has an unknown form');
    return text;
  });

  constructor(commonDir: string) {
    this.#commonDir = commonDir;
  }

  get(name: string): string | undefined {
    return this.#resolve(name, this.looseText(name));
  }

  /** The ref that a symbolic one names. */
  targetOf(name: string): string | undefined {
    return /^ref: (\S+)/.exec(this.looseText(name) ?? '')?.[1];
  }

  /** All refs in a folder such as `refs/heads`. */
  under(folder: string): Refs {
    const refs = this.packed(new RegExp(` ${folder}/`, 'g'));
    for (const [name, oid] of this.looseUnder(folder)) refs.set(name, oid);
    return refs;
  }

  /** The refs whose packed lines have this from the space on. With `peeled`, an annotated tag has the id of what it tags. */
  packed(pattern: RegExp, peeled = false): Map<string, string> {
    const packed = this.#packed();
    const refs = new Map<string, string>();
    for (const { index: at } of packed.matchAll(pattern)) {
      const end = packed.indexOf('\n', at);
      const isPeeled = peeled && packed[end + 1] === '^';
      refs.set(
        packed.slice(at + 1, end),
        isPeeled ? packed.slice(end + 2, packed.indexOf('\n', end + 1)) : this.#oidBefore(at),
      );
    }
    return refs;
  }

  /** `skipped` are folders to stay out of. */
  looseUnder(folder: string, skipped: readonly string[] = []): Refs {
    const refs = new Map<string, string>();
    const folders = [folder];
    for (const current of folders) {
      for (const entry of readEntries(`${this.#commonDir}/${current}`)) {
        const name = `${current}/${entry.name}`;
        if (skipped.includes(name)) continue;
        if (entry.isDirectory()) folders.push(name);
        else if (!entry.isFile()) throw new NeedsGit(`${name} is not a plain file`);
        else {
          // A remote's HEAD often outlives the branch that it names, and git passes over it.
          const oid = this.#resolve(
            name,
            unlessMissing(() => readFileSync(`${this.#commonDir}/${name}`, 'utf8')),
          );
          if (oid) refs.set(name, oid);
        }
      }
    }
    return refs;
  }

  hasAnyUnder(folder: string): boolean {
    const mayHave = this.#packed().includes(` ${folder}/`) || existsSync(`${this.#commonDir}/${folder}`);
    return mayHave && this.under(folder).size > 0;
  }

  /** The content of a ref's own file, if it has one. */
  looseText(name: string): string | undefined {
    const file = `${this.#commonDir}/${name}`;
    try {
      return existsSync(file) ? readText(file) : undefined;
    } catch (error) {
      // Deleted refs leave their folders behind, and a ref of that name may be packed.
      if (codeOf(error) === 'EISDIR') return undefined;
      throw error;
    }
  }

  #resolve(name: string, loose: string | undefined, mayFollow = true): string | undefined {
    if (!PLAIN_NAME.test(name)) throw new NeedsGit(`${name} is an unusual ref name`);
    if (loose === undefined) {
      const at = this.#packed().indexOf(` ${name}\n`);
      return at < 0 ? undefined : this.#oidBefore(at);
    }
    const content = loose.trimEnd();
    if (OBJECT_ID.test(content)) return content;
    const target = content.slice('ref: '.length);
    if (!mayFollow || !content.startsWith('ref: ')) throw new NeedsGit(`${name} is not a plain ref`);
    return this.#resolve(target, this.looseText(target), false);
  }

  #oidBefore(at: number): string {
    const oid = this.#packed().slice(this.#packed().lastIndexOf('\n', at) + 1, at);
    if (!OBJECT_ID.test(oid)) throw new NeedsGit('packed-refs has an unknown line');
    return oid;
  }
}
