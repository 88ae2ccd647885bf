// Reading a git command that the user gives to `exec`: whether it talks to a remote, and to which URLs.
// A wrong guess is harmless, since git does the work either way. It only decides how the command is scheduled.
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

/** A call with its aliases resolved. */
export interface ResolvedCall {
  subcommand: string;
  args: readonly string[];
  /** True if it is only one of the commands of a shell alias. */
  isInShellAlias: boolean;
}

const ALWAYS_REMOTE = /^(?:fetch|pull|push|ls-remote|clone)$/;
/** The subcommands that talk to a remote only with one of these as their first operand. */
const REMOTE_ACTIONS = new Map([
  ['remote', ['update', 'prune', 'show', 'set-head']],
  ['lfs', ['fetch', 'pull', 'push']],
  ['submodule', ['update']],
]);
/** Git ignores an alias with one of these names, so they need no look at any config. */
const LOCAL_BUILTINS =
  /^(?:add|branch|checkout|clean|commit|config|count-objects|describe|diff|for-each-ref|fsck|gc|grep|log|ls-files|merge|rebase|reset|restore|rev-list|rev-parse|shortlog|show|stash|status|switch|tag|worktree)$/;
const HARMLESS_OPTION = /^(?:-[pP]|--paginate|--no-[a-z-]+|--[a-z]+-pathspecs)$/;
const REMOTE_CALL_IN_SCRIPT = /\bgit ((?:fetch|pull|push|ls-remote|remote|submodule)\b[^;&|]*)/;
const DEEPEST_ALIAS = 5;

/** Splits off git's own options. Undefined if one of them, such as `-C`, may lead to another repository. */
function withoutGitOptions(args: readonly string[]): GitCall | undefined {
  const words = [...args];
  const settings: string[] = [];
  while (words[0]?.startsWith('-')) {
    const option = words.shift() ?? '';
    if (option === '-c') settings.push(words.shift() ?? '');
    else if (!HARMLESS_OPTION.test(option)) return undefined;
  }
  return { settings: Config.ofSettings(settings), words };
}

/** Undefined for another program than git, and for a command that surely talks to no remote. */
export function parseGitCall([program = '', ...args]: readonly string[]): GitCall | undefined {
  const call = basename(program) === 'git' ? withoutGitOptions(args) : undefined;
  const subcommand = call?.words[0];
  return subcommand === undefined || LOCAL_BUILTINS.test(subcommand) ? undefined : call;
}

/** `alias.NAME` ignores case, and `alias.NAME.command` does not. The last of either counts. */
function aliasOf(name: string, config: Config): string | undefined {
  if (ALWAYS_REMOTE.test(name) || REMOTE_ACTIONS.has(name)) return undefined;
  const isForName = (key: string): boolean =>
    key === `alias.${name}.command` || key.toLowerCase() === `alias.${name.toLowerCase()}`;
  return config.entries.findLast(({ key }) => isForName(key))?.value ?? undefined;
}

/** Follows aliases. Of a shell alias, it takes the first git command that talks to a remote. */
export function resolveAliases(words: readonly string[], config: Config): ResolvedCall {
  let [subcommand = '', ...args] = words;
  let isInShellAlias = false;
  for (let depth = 0; depth <= DEEPEST_ALIAS; depth++) {
    const alias = aliasOf(subcommand, config);
    if (!alias) break;
    const isShellAlias = alias.startsWith('!');
    isInShellAlias ||= isShellAlias;
    const expansion = isShellAlias ? (REMOTE_CALL_IN_SCRIPT.exec(alias)?.[1] ?? '') : alias;
    const aliasWords = withoutGitOptions(expansion.trim().split(/\s+/))?.words ?? [];
    subcommand = aliasWords[0] ?? '';
    args = [...aliasWords.slice(1), ...args];
  }
  return { subcommand, args, isInShellAlias };
}

function operandsOf({ args }: ResolvedCall): string[] {
  return args.filter((arg) => !arg.startsWith('-'));
}

/** True if the command begins by fetching, and so has changed nothing of the user's if that fails. */
export function beginsWithFetch(call: ResolvedCall): boolean {
  if (call.isInShellAlias) return false;
  if (call.subcommand === 'remote') return operandsOf(call)[0] === 'update';
  return ['fetch', 'pull', 'ls-remote', 'clone'].includes(call.subcommand);
}

function talksToRemote(call: ResolvedCall): boolean {
  if (ALWAYS_REMOTE.test(call.subcommand)) return true;
  return REMOTE_ACTIONS.get(call.subcommand)?.includes(operandsOf(call)[0] ?? '') ?? false;
}

/** Only the first operand may be a `host:path`. Any later one that looks so is a refspec. */
function isUrl(operand: string, index: number): boolean {
  return /^[a-z+]+:\/\/|^[^/:]+@[^/:]+:/i.test(operand) || (index === 0 && /^[^/:+]+:./.test(operand));
}

/** The names or URLs of the remotes that the command talks to. */
function remotesOfCall(call: ResolvedCall, config: Config, branch: string | null): string[] {
  const { subcommand, args } = call;
  const known = [...remotesOf({ config }).keys()];
  const operands = operandsOf(call);
  const named = operands.filter((operand, index) => known.includes(operand) || isUrl(operand, index));
  const takesSeveral = subcommand === 'remote' || args.includes('--multiple');
  if (named.length > 0) return takesSeveral ? named : named.slice(0, 1);

  if (subcommand === 'remote' && operands[0] === 'update') return known;
  const isFetch = subcommand === 'fetch' || subcommand === 'pull';
  if (isFetch && (args.includes('--all') || config.getBoolean('fetch.all'))) return known;

  const pushRemote = config.get(`branch.${branch}.pushremote`) ?? config.get('remote.pushdefault');
  if (subcommand === 'push' && pushRemote !== undefined) return [pushRemote];
  const onlyRemote = known.length === 1 ? known[0] : undefined;
  return [config.get(`branch.${branch}.remote`) ?? onlyRemote ?? 'origin'];
}

/** The URLs that the command connects to. Undefined if it talks to no remote. */
export function urlsOfCall(call: ResolvedCall, config: Config, branch: string | null): string[] | undefined {
  if (!talksToRemote(call)) return undefined;
  const remotes = remotesOfCall(call, config, branch);
  return remotes.flatMap((remote) =>
    call.subcommand === 'push' ? pushUrls(remote, config) : fetchUrl(remote, config),
  );
}
