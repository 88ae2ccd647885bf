// Git's config as a list of entries, and how to read one config file with its includes.
//
// We do not judge the condition of an `includeIf` here, whatever its kind. What such a file sets is kept apart as
// `uncertain`. A caller that depends on one of those keys asks git for the config instead.
import { dirname, isAbsolute } from 'node:path';
import { readText } from '../../files/read.js';
import { Problem } from '../../problem.js';
import { type ConfigEntry, parseConfig } from './config-syntax.js';

/** Git has the same limit. */
const DEEPEST_INCLUDE = 10;
/** `~user/`, `%(prefix)/` and `:(optional)` at the start of a path. */
const PATH_ONLY_GIT_CAN_EXPAND = /^(?:~[^/]|%\(|:\()/;

/** Undefined for a value that is no boolean to git. */
export function booleanOf(value: string | null): boolean | undefined {
  if (value === null || /^(?:true|yes|on|-?[1-9]\d*)$/i.test(value)) return true;
  return /^(?:false|no|off|0|)$/i.test(value) ? false : undefined;
}

/** Lowers the case of a key's section and name. A subsection keeps its case. */
export function normalKey(key: string): string {
  return key.replace(/^[^.]*|[^.]*$/g, (part) => part.toLowerCase());
}

function isInclude(key: string): boolean {
  return key === 'include.path' || (key.startsWith('includeif.') && key.endsWith('.path'));
}

/** `concat` copies whole lists, which is faster than `flatMap`. */
function concatAll(lists: (readonly ConfigEntry[])[]): ConfigEntry[] {
  return ([] as ConfigEntry[]).concat(...lists);
}

export interface SubsectionEntry extends ConfigEntry {
  subsection: string;
}

/** Keys are given as `normalKey` spells them. Only `isUncertainAbout` and `mayHave` look at uncertain entries. */
export class Config {
  constructor(
    /** The entries that git is sure to read, in its order. */
    readonly entries: readonly ConfigEntry[] = [],
    /** The entries that git may or may not read. An include among them stands for a file that we could not read. */
    readonly uncertain: readonly ConfigEntry[] = [],
  ) {}

  /** Later layers win, as in git. */
  static layered(layers: readonly Config[]): Config {
    const entries = concatAll(layers.map((layer) => layer.entries));
    const uncertain = concatAll(layers.map((layer) => layer.uncertain));
    return new Config(entries, uncertain);
  }

  /** From the `name=value` arguments of `git -c`. */
  static ofSettings(settings: readonly string[]): Config {
    const entries = settings.map((setting): ConfigEntry => {
      const [key = '', ...valueParts] = setting.split('=');
      const value = valueParts.length > 0 ? valueParts.join('=') : null;
      return { key: normalKey(key), value, file: '' };
    });
    return new Config(entries);
  }

  /** The last value. */
  get(key: string): string | undefined {
    return this.entries.findLast((entry) => entry.key === key)?.value ?? undefined;
  }

  getAll(key: string): string[] {
    return this.entries.filter((entry) => entry.key === key).map((entry) => entry.value ?? '');
  }

  /** For a key such as `remote.<name>.pushurl`, where an empty value clears the values before it. */
  getList(key: string): string[] {
    const values = this.getAll(key);
    return values.slice(values.lastIndexOf('') + 1);
  }

  getBoolean(key: string): boolean | undefined {
    const entry = this.entries.findLast((candidate) => candidate.key === key);
    return entry && booleanOf(entry.value);
  }

  /** All entries of the form `<section>.<any subsection>.<name>`, in order. */
  named(section: string, name: string): SubsectionEntry[] {
    const start = `${section}.`;
    const end = `.${name}`;
    const found: SubsectionEntry[] = [];
    for (const { key, value, file } of this.entries) {
      const isMatch = key.endsWith(end) && key.startsWith(start) && key.length >= start.length + end.length;
      if (isMatch) found.push({ key, value, file, subsection: key.slice(start.length, -end.length) });
    }
    return found;
  }

  /** True if only git can tell the values of some of these keys. */
  isUncertainAbout(keys: RegExp): boolean {
    return this.uncertain.some(({ key }) => keys.test(key) || isInclude(key));
  }

  /** True if the key is among the certain or the uncertain entries. */
  mayHave(key: string): boolean {
    const hasKey = (entry: ConfigEntry): boolean => entry.key === key;
    return this.entries.some(hasKey) || this.uncertain.some(hasKey);
  }
}

export function asUncertain({ entries, uncertain }: Config): Config {
  return new Config([], [...entries, ...uncertain]);
}

/** The file that an include in the file `from` names. A `..` stays, since it may follow a symlink. */
export function includedFile(path: string, from: string, home: string): string {
  if (path.startsWith('~/')) return home + path.slice(1);
  return isAbsolute(path) ? path : `${dirname(from)}/${path}`;
}

function readInclude(include: ConfigEntry, home: string, depth: number): Config {
  const { key, value, file } = include;
  const unread = new Config([], [include]);
  if (!value || PATH_ONLY_GIT_CAN_EXPAND.test(value)) return unread;

  const path = includedFile(value, file, home);
  if (key === 'include.path') return readConfig(path, home, depth + 1);
  try {
    return asUncertain(readConfig(path, home, depth + 1));
  } catch {
    // A damaged file matters only if the condition holds, and then git will say what is wrong with it.
    return unread;
  }
}

/** Replaces each include among the entries by what its file sets. */
export function withIncludes(entries: readonly ConfigEntry[], home: string, depth = 0): Config {
  if (!entries.some(({ key }) => isInclude(key))) return new Config(entries);
  const layers = entries.map((entry) =>
    isInclude(entry.key) ? readInclude(entry, home, depth) : new Config([entry]),
  );
  return Config.layered(layers);
}

/** Reads one file with its includes. A missing file is empty. */
export function readConfig(file: string, home: string, depth = 0): Config {
  if (depth > DEEPEST_INCLUDE) throw new Problem('failed', `${file} includes itself; remove that include`);
  const entries = parseConfig(readText(file) ?? '', file);
  return withIncludes(entries, home, depth);
}
