// The context holds all that a run may need: the environment, the user's settings, the roots, git, and the
// pools of processes and threads. Every stage gets it as its first argument, so nothing is global.
//
// Each member is made when it is first read (see lifetime.ts), so a command pays only for what it uses. Beware
// that destructuring a member reads it. The members that are promises load their code with `import()`, which
// keeps that code out of the start-up of commands that never need it.
import { availableParallelism, homedir } from 'node:os';
import { realLocation } from '../files/paths.js';
import { Places } from '../files/places.js';
import type { Root } from '../files/roots.js';
import { Staging } from '../files/staging.js';
import { Config } from '../git/disk/config.js';
import type { Layout } from '../git/disk/layout.js';
import { systemFolders } from '../git/disk/system-folders.js';
import { environmentConfig, globalConfig, systemConfig } from '../git/disk/user-config.js';
import { Git, isRepositoryVariable } from '../git/git.js';
import type { Surroundings } from '../git/in-process/settings.js';
import { openRepository, type Repository } from '../git/repository.js';
import { HelperThreads } from '../iter/helper-threads.js';
import type { Environment, Terminal } from '../process/command.js';
import type { Processes } from '../process/processes.js';
import { which } from '../process/which.js';
import type { Network } from '../remote/network.js';
import { isRecordVariable } from '../tool-list.js';
import type { CanonRule } from '../url/canfile.js';
import type { Backend } from './backend.js';
import { type Definitions, Lifetime } from './lifetime.js';
import type { Readers } from './readers.js';
import { readCanfile, readCaseRule, readRoots, readUserSettings } from './settings.js';

/** Where a stage sends the messages that belong to no record. */
export interface Report {
  warn: (message: string) => void;
  /** Part of the work failed, and there is no record to carry the error. */
  fail: (message: string) => void;
}

export interface ContextOptions {
  /** Default: the environment of this process. */
  env?: Environment;
  /** Default: the current folder of this process. */
  cwd?: string;
  /** Aborting it ends the stages' work and their child processes. */
  signal?: AbortSignal;
  /** Default: the messages are dropped. */
  report?: Report;
}

/** What our own commands pass besides the library's options. */
export interface RunOptions extends ContextOptions {
  /** The script that runs `state/helper-thread` in a thread. Without it, the main thread reads every status. */
  helperScript?: string;
  onHelpersReady?: () => void;
  /** Gives the terminal on which git and ssh may prompt. Without it, they never do. */
  terminal?: () => Terminal | undefined;
}

export interface Components {
  /** The environment for child processes. */
  env: Environment;
  cwd: string;
  home: string;
  signal: AbortSignal | undefined;
  report: Report;
  /** The user's git config, for reading the `ggman.*` settings. */
  settings: Config;
  /** The folders that hold the user's clones. */
  roots: Root[];
  /** The first root, which takes new clones, as the user spells it. */
  root: string;
  /** The same with its symlinks resolved. */
  realRoot: string;
  /** The roots and the home folder. A search for the repository around a folder stops before it reaches these. */
  boundaries: string[];
  /** Gives the folder under the roots where the clone of a URL belongs. */
  places: Places;
  /** The rules for canonical URLs. */
  canfile: CanonRule[];
  /** Starts programs, and ends those that outlive the run. */
  processes: Promise<Processes>;
  /** Reads the state of repositories. */
  readers: Promise<Readers>;
  /** Changes repositories. */
  backend: Promise<Backend>;
  /** Schedules transfers, and shares connections and credentials among them. */
  network: Promise<Network>;
  git: Git;
  /** The threads that help to read states. */
  helpers: HelperThreads;
  /** Reads the HEAD and the config of a repository. */
  open: (layout: Layout) => Promise<Repository>;
  /** Hands out scratch folders for work that must appear whole or not at all. */
  staging: Staging;
  /** These three are the layers of git's config that lie outside any repository. */
  systemConfig: Config;
  globalConfig: Config;
  environmentConfig: Config;
  /** All outside a repository that git's answers depend on, those three layers included. */
  surroundings: Surroundings;
}

/** Pass it to the stages, and dispose of it at the end. Its other members are meant for the stages alone. */
export interface Context extends Components {
  /** Ends the processes that still run, and removes what is half done. */
  dispose: () => Promise<void>;
}

/** A part of the context. A function names the members that it uses, so that its signature tells what it touches. */
export type Needs<Name extends keyof Components> = Pick<Components, Name>;

/** Each thread takes some 30 MB. With more of them, the main thread cannot hand out the work fast enough. */
const MAX_HELPER_THREADS = 7;
const SILENT: Report = { warn() {}, fail() {} };

function currentFolder(): string {
  try {
    return process.cwd();
  } catch {
    // The folder has been deleted, which matters only to relative paths.
    return process.env.PWD ?? '/nonexistent';
  }
}

/** Drops variables such as GIT_DIR and GG_PATH, by which an outer git or gg-exec describes its own repository. */
function inheritedEnvironment(env: Environment): Environment {
  const kept = Object.entries(env).filter(([name]) => !isRepositoryVariable(name) && !isRecordVariable(name));
  return Object.fromEntries(kept);
}

function firstRoot({ roots }: Needs<'roots'>): Root {
  // `readRoots` never gives an empty list.
  return roots[0] as Root;
}

async function makeProcesses({ env, signal }: Needs<'env' | 'signal'>): Promise<Processes> {
  const { Processes } = await import('../process/processes.js');
  return new Processes(env, signal);
}

async function makeReaders(context: Components): Promise<Readers> {
  const { chooseReaders } = await import('./readers.js');
  return chooseReaders(context);
}

async function makeBackend(context: Components): Promise<Backend> {
  const { chooseBackend } = await import('./backend.js');
  return chooseBackend(context, await context.readers);
}

async function makeNetwork(context: Components, options: RunOptions): Promise<Network> {
  // Reading `processes` before the first `await` makes it first, so that it is disposed of after the network.
  const processes = await context.processes;
  const { Network } = await import('../remote/network.js');
  const { env, report, git } = context;
  const opening = Network.open({ env, processes, terminal: options.terminal?.(), warn: report.warn });
  // Most runs start no git, so its version is checked only here, and after a git has failed.
  const [network] = await Promise.all([opening, git.checkVersion()]);
  return network;
}

/** Git gets functions and not values, so that a run which never starts git does not even look for it. */
function makeGit(context: Components): Git {
  const findProgram = (): string | undefined => which('git', context.env, context.cwd);
  const warn = (message: string): void => context.report.warn(message);
  return new Git(findProgram, () => context.processes, context.home, warn);
}

function makeHelpers({ env, cwd }: Needs<'env' | 'cwd'>, options: RunOptions): HelperThreads {
  const { helperScript = '', onHelpersReady } = options;
  const spareProcessors = availableParallelism() - 1;
  const threads = helperScript ? Math.min(MAX_HELPER_THREADS, spareProcessors) : 0;
  return new HelperThreads({ script: helperScript, data: { env, cwd }, threads, onReady: onHelpersReady });
}

function makeOpen({ env, home, git }: Needs<'env' | 'home' | 'git'>): Components['open'] {
  // With this variable, git keeps refs elsewhere than in the files that we can read.
  const options = { home, git, mayReadRefs: !env.GIT_REFERENCE_BACKEND };
  return (layout) => openRepository(layout, options);
}

function makeStaging({ report, processes }: Needs<'report' | 'processes'>): Staging {
  // Before a scratch folder is removed, the processes must end. A running `git clone` would create it again.
  const endProcesses = async (): Promise<void> => (await processes).close();
  return new Staging(report.fail, endProcesses);
}

function makeSurroundings({ env, home, git }: Needs<'env' | 'home' | 'git'>, layers: Config[]): Surroundings {
  const config = Config.layered(layers);
  return { env, home, systemFolders: systemFolders(git.program, env), config, userFiles: new Map() };
}

/** Creates a context. A member of `swapped` takes the place of the usual one, as in a helper thread or a test. */
export function createContext(options: RunOptions = {}, swapped: Partial<Components> = {}): Context {
  const definitions: Definitions<RunOptions, Components> = {
    env: { make: () => inheritedEnvironment(options.env ?? process.env) },
    cwd: { make: () => options.cwd ?? currentFolder() },
    home: { make: ({ env }) => env.HOME || homedir() },
    signal: { make: () => options.signal },
    report: { make: () => options.report ?? SILENT },
    settings: { make: readUserSettings },
    roots: { make: readRoots },
    root: { make: (context) => firstRoot(context).path },
    realRoot: { make: (context) => firstRoot(context).real },
    boundaries: { make: ({ roots, home }) => [...roots.map(({ real }) => real), realLocation(home)] },
    places: { make: ({ roots, env }) => new Places(roots, readCaseRule(env)) },
    canfile: { make: readCanfile },
    processes: { make: makeProcesses, dispose: async (processes) => (await processes).close() },
    readers: { make: makeReaders },
    backend: { make: makeBackend },
    network: { make: makeNetwork, dispose: async (network) => (await network).close() },
    git: { make: makeGit },
    helpers: { make: makeHelpers, dispose: (helpers) => helpers.close() },
    open: { make: makeOpen },
    staging: { make: makeStaging, dispose: (staging) => staging.close() },
    // A layer of a higher rank overrides those of a lower one.
    systemConfig: {
      make: ({ env, home, git }) => systemConfig(env, home, git.program),
      group: 'config',
      rank: 1,
    },
    globalConfig: { make: ({ env, home }) => globalConfig(env, home), group: 'config', rank: 2 },
    environmentConfig: { make: ({ env, home }) => environmentConfig(env, home), group: 'config', rank: 3 },
    surroundings: { make: (context) => makeSurroundings(context, lifetime.group<Config>('config')) },
  };
  const lifetime: Lifetime<RunOptions, Components> = new Lifetime(definitions, options, swapped);
  return Object.assign(lifetime.components, { dispose: () => lifetime.dispose() });
}
