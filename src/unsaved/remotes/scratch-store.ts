// A bare repository in a temporary folder, into which we fetch so that the user's clone stays as it is.
// It borrows the clone's objects and its settings for reaching remotes, but has none of its refs.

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

/** The settings that say where a remote is, and how to authenticate there. */
const CONNECTION_KEYS = [
  /^(?:url|credential|http|ssh|protocol|lfs|gcrypt)\./,
  /^core\.(?:sshcommand|askpass|gitproxy)$/,
  /^remote\..+\.(?!(?:fetch|mirror|promisor|partialclonefilter)$)[^.]+$/,
];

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

/** This many ids fit on one command line. */
const IDS_PER_FETCH = 1000;
/** Only a remote with a name can be asked to leave objects out, so a bare URL gets this one. */
const NAME_FOR_URL = 'ggman-url';

export interface FetchOptions {
  /** Fetch the trees too. The content of files never comes, unless the server cannot leave it out. */
  withTrees?: boolean;
  /** For a shallow clone: also fetch this many commits beyond its ends. */
  deepen?: number;
  /**
   * For a shallow clone: fetch only this many commits of each tip. Their parents stay missing, so this must be the
   * last fetch, and git can be relied on to walk from such a tip only behind a `^`.
   */
  depth?: number;
}

function quoteConfig(text: string): string {
  return `"${text.replace(/["\\]/g, '\\$&').replaceAll('\n', '\\n')}"`;
}

function configText({ key, value }: ConfigEntry): string {
  const [, section, subsection, name] = /^([^.]*)\.(?:(.*)\.)?([^.]*)$/s.exec(key) ?? [];
  const header = subsection === undefined ? section : `${section} ${quoteConfig(subsection)}`;
  const assignment = value === null ? name : `${name} = ${quoteConfig(value)}`;
  return `[${header}]\n${assignment}\n`;
}

function storeConfig(repository: Repository, fullConfig: Config, userConfig: Config): string {
  const ownFiles = new Set(repository.config.entries.map(({ file }) => file));
  // Git reads the user's own settings in the store too, except those under an `includeIf`.
  const isReadAnyway = ({ key, value, file }: ConfigEntry): boolean =>
    !ownFiles.has(file) && userConfig.entries.some((each) => each.key === key && each.value === value);
  const copied = fullConfig.entries.filter(
    (entry) => CONNECTION_KEYS.some((pattern) => pattern.test(entry.key)) && !isReadAnyway(entry),
  );
  const objectFormat = repository.config.get('extensions.objectformat');
  return [
    '[core]\nrepositoryformatversion = 1\nbare = true\n',
    objectFormat ? `[extensions]\nobjectformat = ${objectFormat}\n` : '',
    ...copied.map(configText),
    OWN_SETTINGS,
  ].join('');
}

function borrowObjects(storePath: string, { commonDir }: Repository): void {
  const objects = `${commonDir}/objects`;
  const line = objects.includes('\n') ? JSON.stringify(objects) : objects;
  writeFileSync(`${storePath}/objects/info/alternates`, `${line}\n`);
  const shallow = readTextIfThere(`${commonDir}/shallow`);
  if (shallow) writeFileSync(`${storePath}/shallow`, shallow);
}

/** Dispose of it after use. */
export class ScratchStore {
  /** Its git folder. */
  readonly path: string;
  /** With these variables, a git in the clone's folder works on the store instead. */
  readonly env: Environment;
  readonly #git: Git;
  readonly #repository: Repository;

  /** `config` is all that git reads in the repository. An `empty` store does not borrow the repository's objects. */
  static async open(
    context: Needs<'git' | 'processes' | 'surroundings'>,
    repository: Repository,
    config: Config,
    { empty = false } = {},
  ): Promise<ScratchStore> {
    const path = (await context.processes).privateFolder(tmpdir());
    for (const folder of ['refs', 'objects/info']) mkdirSync(`${path}/${folder}`, { recursive: true });
    writeFileSync(`${path}/HEAD`, 'ref: refs/heads/scratch\n');
    writeFileSync(`${path}/config`, storeConfig(repository, config, context.surroundings.config));
    if (!empty) borrowObjects(path, repository);
    return new ScratchStore(context.git, repository, path, context.surroundings.env);
  }

  private constructor(git: Git, repository: Repository, path: string, userEnv: Environment) {
    this.#git = git;
    this.#repository = repository;
    this.path = path;
    // The store's refs must not go where the user's environment has git keep those of the clone.
    this.env = userEnv.GIT_REFERENCE_BACKEND
      ? { GIT_DIR: path, GIT_REFERENCE_BACKEND: 'files' }
      : { GIT_DIR: path };
  }

  /** Asks git about the objects of the clone and those fetched, by their ids. This fetches nothing. */
  read(args: readonly string[], input?: readonly string[]): Promise<string> {
    return this.#git.read(this.#repository, args, { input, env: this.env });
  }

  /** Those of these objects that are here. */
  async present(oids: Iterable<string>): Promise<Set<string>> {
    const input = [...new Set(oids)];
    if (input.length === 0) return new Set();
    const answers = linesOf(await this.read(['cat-file', '--batch-check=%(objectname)'], input));
    // For any other object git prints "ID missing".
    return new Set(answers.filter((line) => !line.includes(' ')));
  }

  /** Fetches these tips of a remote, given by name or URL, with their history. False if all were here already. */
  async fetch(
    runTransfer: RunTransfer,
    remote: string,
    oids: Iterable<string>,
    { withTrees, deepen, depth }: FetchOptions = {},
  ): Promise<boolean> {
    const all = [...new Set(oids)];
    const here = deepen ? new Set() : await this.present(all);
    const wanted = all.filter((oid) => !here.has(oid));
    const filter = withTrees ? 'blob:none' : 'tree:0';
    const options = ['--progress', '--no-tags', '--no-recurse-submodules', `--filter=${filter}`];
    if (deepen) options.push(`--deepen=${deepen}`);
    if (depth) options.push(`--depth=${depth}`);

    const shallowFile = `${this.path}/shallow`;
    const shallowBefore = readTextIfThere(shallowFile) ?? '';
    for (let start = 0; start < wanted.length; start += IDS_PER_FETCH) {
      // These refs tell the next fetch what it need not bring.
      const refspecs = wanted.slice(start, start + IDS_PER_FETCH).map((oid) => `${oid}:refs/fetched/${oid}`);
      const args = ['fetch', ...options, '--', this.#nameOf(remote), ...refspecs];
      await this.runOnline(runTransfer, remote, args, { filter });
    }
    // The new shallow ends may lie inside the history that is here, and would hide the rest of it.
    if (depth) writeFileSync(shallowFile, shallowBefore);
    return wanted.length > 0;
  }

  /** Runs git in the store as in a partial clone of this remote, so that git fetches any object that it lacks. */
  runOnline(
    runTransfer: RunTransfer,
    remote: string,
    args: readonly string[],
    { filter = 'blob:none', input }: { filter?: string; input?: readonly string[] },
  ): Promise<string> {
    const name = this.#nameOf(remote);
    const settings = ['promisor=true', `partialclonefilter=${filter}`];
    if (name === NAME_FOR_URL) settings.push(`url=${remote}`);
    const configArgs = settings.flatMap((setting) => ['-c', `remote.${name}.${setting}`]);
    const command = this.#git.command(this.#repository, [...configArgs, ...args], this.env);
    const inputText = input?.map((line) => `${line}\n`).join('');
    return runTransfer(remote, (_transport, attempt) => attempt.runOrThrow({ ...command, input: inputText }));
  }

  dispose(): void {
    removeTree(this.path);
  }

  #nameOf(remote: string): string {
    return remotesOf(this.#repository).has(remote) ? remote : NAME_FOR_URL;
  }
}
