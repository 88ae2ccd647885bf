// A bare repository in a temporary folder, which takes what a remote has now so that the clone stays as it is.

import { mkdirSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import type { Needs } from '../../context/context.js';
import type { RunTransfer } from '../../context/transfers.js';
import { readTextIfThere } from '../../files/read.js';
import { removeTree } from '../../files/remove.js';
import type { Config } from '../../git/disk/config.js';
import type { ConfigEntry } from '../../git/disk/config-syntax.js';
import { type Git, linesOf } from '../../git/git.js';
import { remotesOf } from '../../git/remotes.js';
import type { Repository } from '../../git/repository.js';
import type { Environment } from '../../process/command.js';

/** The settings that say where a remote is, and how to log in there. */
const REACHES_REMOTES =
  /^(?:url|credential|http|ssh|protocol|lfs|gcrypt)\.|^core\.(?:sshcommand|askpass|gitproxy)$|^remote\..+\.(?!(?:fetch|mirror|promisor|partialclonefilter)$)[^.]+$/;

const OWN_SETTINGS = `[gc]
auto = 0
[maintenance]
auto = false
[fetch]
writeCommitGraph = false
bundleURI =
# Unpacking would touch the clone's copy of an object.
unpackLimit = 1
`;

/** The ids that one command line takes. */
const MOST_WANTED = 1000;

export interface Wants {
  /** Also the trees. The content of files never comes, unless the server cannot leave it out. */
  withTrees?: boolean;
  /** For a shallow clone: so many commits beyond its ends too. */
  deepen?: number;
  /** For a shallow clone, and as the last fetch: only so many commits of each tip. Use them only behind a `^`. */
  depth?: number;
}

function configText({ key, value }: ConfigEntry): string {
  const [, section, subsection, name] = /^([^.]*)\.(?:(.*)\.)?([^.]*)$/s.exec(key) ?? [];
  const quoted = (text: string): string => `"${text.replace(/["\\]/g, '\\$&').replaceAll('\n', '\\n')}"`;
  const header = subsection === undefined ? section : `${section} ${quoted(subsection)}`;
  return `[${header}]\n${name}${value === null ? '' : ` = ${quoted(value)}`}\n`;
}

/** It reaches remotes just as its clone does, and has none of that clone's refs. Dispose of it after use. */
export class ScratchStore {
  /** Its git folder. */
  readonly path: string;
  /** With this, git in the clone's folder works on the store instead. */
  readonly env: Environment;
  readonly #git: Git;
  readonly #repository: Repository;

  /** `config` is all that git reads in the repository. Unless it is to stay `empty`, it borrows that one's objects. */
  static async open(
    context: Needs<'git' | 'processes' | 'surroundings'>,
    repository: Repository,
    config: Config,
    { empty = false } = {},
  ): Promise<ScratchStore> {
    const path = (await context.processes).privateFolder(tmpdir());
    // Git finds the user's own settings by itself, but for those under an `includeIf`.
    const isFoundAnyway = ({ key, value, file }: ConfigEntry): boolean =>
      !repository.config.entries.some((own) => own.file === file) &&
      context.surroundings.config.entries.some((each) => each.key === key && each.value === value);
    const settings = config.entries.filter(
      (entry) => REACHES_REMOTES.test(entry.key) && !isFoundAnyway(entry),
    );
    const format = repository.config.get('extensions.objectformat');
    const head = `[core]\nrepositoryformatversion = 1\nbare = true\n${format ? `[extensions]\nobjectformat = ${format}\n` : ''}`;
    for (const folder of ['refs', 'objects/info']) mkdirSync(`${path}/${folder}`, { recursive: true });
    writeFileSync(`${path}/HEAD`, 'ref: refs/heads/scratch\n');
    writeFileSync(`${path}/config`, head + settings.map(configText).join('') + OWN_SETTINGS);
    if (!empty) {
      const objects = `${repository.commonDir}/objects`;
      writeFileSync(
        `${path}/objects/info/alternates`,
        `${/\n/.test(objects) ? JSON.stringify(objects) : objects}\n`,
      );
      const shallow = readTextIfThere(`${repository.commonDir}/shallow`);
      if (shallow) writeFileSync(`${path}/shallow`, shallow);
    }
    return new ScratchStore(context.git, repository, path, context.surroundings.env);
  }

  private constructor(git: Git, repository: Repository, path: string, env: Environment) {
    this.#git = git;
    this.#repository = repository;
    this.path = path;
    // The store's refs must not go where the user's environment has git keep the clone's.
    this.env = { GIT_DIR: path, ...(env.GIT_REFERENCE_BACKEND && { GIT_REFERENCE_BACKEND: 'files' }) };
  }

  /** Asks git about the objects of the clone and those fetched, by their ids. It fetches nothing. */
  read(args: readonly string[], input?: readonly string[]): Promise<string> {
    return this.#git.read(this.#repository, args, { input, env: this.env });
  }

  /** Those of these objects that are here. */
  async present(oids: Iterable<string>): Promise<Set<string>> {
    const input = [...new Set(oids)];
    const lines = input.length > 0 ? await this.read(['cat-file', '--batch-check=%(objectname)'], input) : '';
    return new Set(linesOf(lines).filter((line) => !line.includes(' ')));
  }

  /** Brings these tips of a remote, given by name or URL, with their history. False where all were here already. */
  async fetch(
    contact: RunTransfer,
    remote: string,
    oids: Iterable<string>,
    wants: Wants = {},
  ): Promise<boolean> {
    const all = [...new Set(oids)];
    const here = wants.deepen ? new Set() : await this.present(all);
    const wanted = all.filter((oid) => !here.has(oid));
    const filter = wants.withTrees ? 'blob:none' : 'tree:0';
    const options = ['--progress', '--no-tags', '--no-recurse-submodules', `--filter=${filter}`];
    if (wants.deepen) options.push(`--deepen=${wants.deepen}`);
    if (wants.depth) options.push(`--depth=${wants.depth}`);
    const ends = wants.depth && readTextIfThere(`${this.path}/shallow`);
    for (let at = 0; at < wanted.length; at += MOST_WANTED) {
      // The refs tell the next fetch what it need not bring.
      const refspecs = wanted.slice(at, at + MOST_WANTED).map((oid) => `${oid}:refs/fetched/${oid}`);
      await this.talk(
        contact,
        remote,
        ['fetch', ...options, '--', this.#nameOf(remote), ...refspecs],
        filter,
      );
    }
    // The new ends may lie in the history that is here, and would hide it.
    if (wants.depth) writeFileSync(`${this.path}/shallow`, ends || '');
    return wanted.length > 0;
  }

  /** Runs git here with a line to the remote, from which it may fetch the trees and files that it lacks. */
  talk(
    contact: RunTransfer,
    remote: string,
    args: readonly string[],
    filter = 'blob:none',
    input?: readonly string[],
  ): Promise<string> {
    const name = this.#nameOf(remote);
    const settings = [
      'promisor=true',
      `partialclonefilter=${filter}`,
      ...(name === remote ? [] : [`url=${remote}`]),
    ];
    const all = [...settings.flatMap((setting) => ['-c', `remote.${name}.${setting}`]), ...args];
    return contact(remote, (_transport, line) =>
      line.runOrThrow({
        ...this.#git.command(this.#repository, all, this.env),
        input: input?.map((each) => `${each}\n`).join(''),
      }),
    );
  }

  dispose(): void {
    removeTree(this.path);
  }

  /** Only a remote with a name can be asked to leave something out. */
  #nameOf(remote: string): string {
    return remotesOf(this.#repository).has(remote) ? remote : 'ggman-url';
  }
}
