// The composition root: all that a run may need, made only if something asks for it.
import { availableParallelism, homedir } from 'node:os';
import { realLocation } from '../files/paths.js';
import { Places } from '../files/places.js';
import type { Root } from '../files/roots.js';
import { Staging } from '../files/staging.js';
import { Config } from '../git/disk/config.js';
import type { Layout } from '../git/disk/layout.js';
import { environmentConfig, globalConfig, systemConfig, systemFolders } from '../git/disk/user-config.js';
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

/** Where a stage sends what it has to say outside its records. */
export interface Report {
  warn: (message: string) => void;
  /** Part of the work failed, and no record is left to carry the error. */
  fail: (message: string) => void;
}

export interface ContextOptions {
  /** Default: that of this process, as for `cwd`. */
  env?: Environment;
  cwd?: string;
  /** Ends the stages' work and their child processes. */
  signal?: AbortSignal;
  /** Default: drops the messages. */
  report?: Report;
}

export interface RunOptions extends ContextOptions {
  /** Starts `state/helper-thread` in a thread. Without it, the main thread reads every status. */
  helperScript?: string;
  onHelpersReady?: () => void;
  /** Without it, nothing prompts there. */
  terminal?: () => Terminal | undefined;
}

export interface Components {
  env: Environment;
  cwd: string;
  home: string;
  signal: AbortSignal | undefined;
  report: Report;
  /** The user's git config, where the lasting settings are. */
  settings: Config;
  roots: Root[];
  /** The first root, which takes new clones, as the user spells it. */
  root: string;
  realRoot: string;
  /** A search for the enclosing repository never answers with these. */
  boundaries: string[];
  places: Places;
  canfile: CanonRule[];
  /** The promised components have code that most runs need not load. */
  processes: Promise<Processes>;
  readers: Promise<Readers>;
  backend: Promise<Backend>;
  network: Promise<Network>;
  git: Git;
  helpers: HelperThreads;
  open: (layout: Layout) => Promise<Repository>;
  staging: Staging;
  systemConfig: Config;
  globalConfig: Config;
  environmentConfig: Config;
  surroundings: Surroundings;
}

/** Pass it to the stages, and dispose of it at the end. Its other members are the stages' own business. */
export interface Context extends Components {
  /** Ends what still runs, and removes what is half done. */
  dispose: () => Promise<void>;
}

/** The members that a helper uses, so that its signature tells what it touches. */
export type Needs<Name extends keyof Components> = Pick<Components, Name>;

/** One for each further processor, at some 30 MB each. With more, handing out the work is the limit. */
const MOST_HELPERS = 7;
const SILENT: Report = { warn() {}, fail() {} };

function currentFolder(): string {
  try {
    return process.cwd();
  } catch {
    // It has been deleted, which matters only to relative paths.
    return process.env.PWD ?? '/nonexistent';
  }
}

/** What an outer git or gg-exec says about its own repository must not pass for ours. */
function inheritedEnvironment(env: Environment): Environment {
  const isKept = ([name]: [string, unknown]): boolean =>
    !isRepositoryVariable(name) && !isRecordVariable(name);
  return Object.fromEntries(Object.entries(env).filter(isKept));
}

/** A component in `swapped` stands in for the usual one. */
export function createContext(options: RunOptions = {}, swapped: Partial<Components> = {}): Context {
  const definitions: Definitions<RunOptions, Components> = {
    env: { make: (_, { env }) => inheritedEnvironment(env ?? process.env) },
    cwd: { make: (_, { cwd }) => cwd ?? currentFolder() },
    home: { make: ({ env }) => env.HOME || homedir() },
    signal: { make: (_, { signal }) => signal },
    report: { make: (_, { report }) => report ?? SILENT },
    settings: { make: readUserSettings },
    roots: { make: readRoots },
    root: { make: ({ roots }) => (roots[0] as Root).path },
    realRoot: { make: ({ roots }) => (roots[0] as Root).real },
    boundaries: { make: ({ roots, home }) => [...roots.map(({ real }) => real), realLocation(home)] },
    places: { make: ({ roots, env }) => new Places(roots, readCaseRule(env)) },
    canfile: { make: readCanfile },
    processes: {
      make: async ({ env, signal }) => new (await import('../process/processes.js')).Processes(env, signal),
      dispose: async (processes) => (await processes).close(),
    },
    readers: { make: async (run) => (await import('./readers.js')).chooseReaders(run) },
    backend: { make: async (run) => (await import('./backend.js')).chooseBackend(run, await run.readers) },
    network: {
      make: async (run, { terminal }) => {
        const [{ Network }, processes] = await Promise.all([import('../remote/network.js'), run.processes]);
        const parts = { env: run.env, processes, terminal: terminal?.(), warn: run.report.warn };
        const [network] = await Promise.all([Network.open(parts), run.git.checkVersion()]);
        return network;
      },
      dispose: async (network) => (await network).close(),
    },
    git: {
      make: (run) =>
        new Git(
          () => which('git', run.env, run.cwd),
          () => run.processes,
          run.home,
          (message) => run.report.warn(message),
        ),
    },
    helpers: {
      make: ({ env, cwd }, { helperScript: script = '', onHelpersReady: onReady }) => {
        const threads = script ? Math.min(MOST_HELPERS, availableParallelism() - 1) : 0;
        return new HelperThreads({ script, data: { env, cwd }, threads, onReady });
      },
      dispose: (helpers) => helpers.close(),
    },
    open: {
      make: ({ env, home, git }) => {
        const opening = { home, git, mayReadRefs: !env.GIT_REFERENCE_BACKEND };
        return (layout) => openRepository(layout, opening);
      },
    },
    staging: {
      // A clone that still ran would write its scratch folder anew.
      make: ({ report, processes }) => new Staging(report.fail, async () => (await processes).close()),
      dispose: (staging) => staging.close(),
    },
    systemConfig: {
      make: ({ env, home, git }) => systemConfig(env, home, git.program),
      group: 'config',
      rank: 1,
    },
    globalConfig: { make: ({ env, home }) => globalConfig(env, home), group: 'config', rank: 2 },
    environmentConfig: { make: ({ env, home }) => environmentConfig(env, home), group: 'config', rank: 3 },
    surroundings: {
      make: ({ env, home, git }) => {
        const config = Config.layered(lifetime.group<Config>('config'));
        return { env, home, systemFolders: systemFolders(git.program, env), config, userFiles: new Map() };
      },
    },
  };
  const lifetime: Lifetime<RunOptions, Components> = new Lifetime(definitions, options, swapped);
  return Object.assign(lifetime.components, { dispose: () => lifetime.dispose() });
}
