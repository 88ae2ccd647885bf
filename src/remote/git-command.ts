// Where a git command of the user's will connect.

import { basename } from 'node:path';
import { Config } from '../git/disk/config.js';
import { remotesOf } from '../git/remotes.js';
import { fetchUrl, pushUrls } from '../git/url-rewrites.js';

export interface GitCall {
  /** What its `-c` options set. */
  settings: Config;
  /** The subcommand and its arguments. */
  words: readonly string[];
}

const TALKERS = /^(?:fetch|pull|push|ls-remote|clone|remote|submodule|lfs)$/;
/** Git ignores an alias with one of these names, so they need no look at any config. */
const QUIET_BUILTINS =
  /^(?:add|branch|checkout|clean|commit|config|count-objects|describe|diff|for-each-ref|fsck|gc|grep|log|ls-files|merge|rebase|reset|restore|rev-list|rev-parse|shortlog|show|stash|status|switch|tag|worktree)$/;
const HARMLESS_OPTION = /^(?:-[pP]|--paginate|--no-[a-z-]+|--[a-z]+-pathspecs)$/;
const DEEPEST_ALIAS = 5;

/** Undefined for a command that surely talks to no remote, and for one that an option sends elsewhere. */
export function parseGitCall([program = '', ...args]: readonly string[]): GitCall | undefined {
  if (basename(program) !== 'git') return undefined;
  const settings: string[] = [];
  for (let word = args.shift(); word !== undefined; word = args.shift()) {
    if (word === '-c') settings.push(args.shift() ?? '');
    else if (!HARMLESS_OPTION.test(word)) {
      const isQuiet = word.startsWith('-') || QUIET_BUILTINS.test(word);
      return isQuiet ? undefined : { settings: Config.ofSettings(settings), words: [word, ...args] };
    }
  }
  return undefined;
}

/** The words with their aliases resolved. Of a shell alias, the first git command in it that talks. */
export function withoutAlias(words: readonly string[], config: Config, depth = 0): readonly string[] {
  const [name = '', ...args] = words;
  const alias =
    TALKERS.test(name) || depth > DEEPEST_ALIAS ? undefined : config.get(`alias.${name.toLowerCase()}`);
  if (!alias) return words;
  const inner = alias.startsWith('!')
    ? /\bgit ((?:fetch|pull|push|ls-remote|remote|submodule)\b[^;&|]*)/.exec(alias)?.[1]
    : alias;
  return withoutAlias([...(inner ?? '').trim().split(/\s+/), ...args], config, depth + 1);
}

/** The URLs that the command connects to; undefined where it talks to no remote. */
export function urlsOfCall(
  words: readonly string[],
  config: Config,
  branch: string | null,
): string[] | undefined {
  const [name = '', ...args] = words;
  const operands = args.filter((arg) => !arg.startsWith('-'));
  const [action = ''] = operands;
  if (!TALKERS.test(name)) return undefined;
  if (name === 'remote' && !/^(?:update|prune|show|set-head)$/.test(action)) return undefined;
  if (name === 'lfs' && !/^(?:fetch|pull|push)$/.test(action)) return undefined;
  if (name === 'submodule' && action !== 'update') return undefined;

  const remotes = [...remotesOf({ config }).keys()];
  const isUrl = (arg: string): boolean =>
    /^[a-z+]+:\/\/|^[^/:]+@[^/:]+:/i.test(arg) || (arg === action && /^[^/:+]+:./.test(arg));
  const named = operands.filter((arg) => remotes.includes(arg) || isUrl(arg));
  const pushesTo =
    name === 'push'
      ? (config.get(`branch.${branch}.pushremote`) ?? config.get('remote.pushdefault'))
      : undefined;
  const usual =
    pushesTo ?? config.get(`branch.${branch}.remote`) ?? (remotes.length === 1 ? remotes[0] : 'origin') ?? '';
  const takesAll =
    name === 'remote'
      ? action === 'update'
      : /^(?:fetch|pull)$/.test(name) && (args.includes('--all') || config.getBoolean('fetch.all'));
  const chosen =
    named.length > 0
      ? named.slice(0, args.includes('--multiple') || name === 'remote' ? undefined : 1)
      : takesAll
        ? remotes
        : [usual];
  return chosen.flatMap((remote) => (name === 'push' ? pushUrls(remote, config) : fetchUrl(remote, config)));
}
