import { existsSync } from 'node:fs';
import { readEntries, readText, readTextIfThere } from '../../files/read.js';
import { Unproved } from './unproved.js';

/** Full ref name to object id. */
export type Refs = ReadonlyMap<string, string>;

export const OBJECT_ID = /^(?:[0-9a-f]{40}|[0-9a-f]{64})$/;
const UNKNOWN_PACKED_LINE = /^(?!#|\^|(?:[0-9a-f]{40}|[0-9a-f]{64}) refs\/\S+\n)./m;
// Stricter than git-check-ref-format(1): any other name is git's to judge.
const PLAIN_NAME = /^refs\/(?!.*(?:\.\.|@\{|\.lock(?:\/|$)|\.$|\/\.))[^\p{Cc} ~^:?*[\\\uFFFD]+$/u;

/** The refs in git's files backend. It reads only those that are asked for. */
export class RefFiles {
  readonly #commonDir: string;
  readonly #packed: string;

  constructor(commonDir: string) {
    this.#commonDir = commonDir;
    this.#packed = this.#textOf('packed-refs') ?? '';
    if (UNKNOWN_PACKED_LINE.test(this.#packed)) throw new Unproved('packed-refs has an unknown line');
  }

  get(name: string): string | undefined {
    return this.#resolve(name, this.#textOf(name));
  }

  /** All refs in a folder such as `refs/heads`. */
  under(folder: string): Refs {
    const refs = new Map<string, string>();
    for (
      let at = this.#packed.indexOf(` ${folder}/`);
      at >= 0;
      at = this.#packed.indexOf(` ${folder}/`, at + 1)
    ) {
      refs.set(this.#packed.slice(at + 1, this.#packed.indexOf('\n', at)), this.#oidBefore(at));
    }
    const folders = [folder];
    for (const current of folders) {
      for (const entry of readEntries(`${this.#commonDir}/${current}`)) {
        const name = `${current}/${entry.name}`;
        if (entry.isDirectory()) folders.push(name);
        else if (!entry.isFile()) throw new Unproved(`${name} is not a plain file`);
        else {
          // A remote's HEAD often outlives the branch that it names, and git passes over it.
          const oid = this.#resolve(name, readText(`${this.#commonDir}/${name}`));
          if (oid) refs.set(name, oid);
        }
      }
    }
    return refs;
  }

  hasAnyUnder(folder: string): boolean {
    const mayHave = this.#packed.includes(` ${folder}/`) || existsSync(`${this.#commonDir}/${folder}`);
    return mayHave && this.under(folder).size > 0;
  }

  #textOf(name: string): string | undefined {
    return readTextIfThere(`${this.#commonDir}/${name}`);
  }

  #resolve(name: string, loose: string | undefined, mayFollow = true): string | undefined {
    if (!PLAIN_NAME.test(name)) throw new Unproved(`${name} is an unusual ref name`);
    if (loose === undefined) {
      const at = this.#packed.indexOf(` ${name}\n`);
      return at < 0 ? undefined : this.#oidBefore(at);
    }
    const content = loose.trimEnd();
    if (OBJECT_ID.test(content)) return content;
    const target = content.slice('ref: '.length);
    if (!mayFollow || !content.startsWith('ref: ')) throw new Unproved(`${name} is not a plain ref`);
    return this.#resolve(target, this.#textOf(target), false);
  }

  #oidBefore(at: number): string {
    return this.#packed.slice(this.#packed.lastIndexOf('\n', at) + 1, at);
  }
}
