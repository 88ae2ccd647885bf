import { dirname, isAbsolute } from 'node:path';
import { readText } from '../../files/read.js';
import { Problem } from '../../problem.js';
import { type ConfigEntry, parseConfig } from './config-syntax.js';

const DEEPEST_INCLUDE = 10;

export function booleanOf(value: string | null): boolean | undefined {
  if (value === null || /^(?:true|yes|on|-?[1-9]\d*)$/i.test(value)) return true;
  return /^(?:false|no|off|0|)$/i.test(value) ? false : undefined;
}

/** Only a subsection keeps its case. */
export function normalKey(key: string): string {
  return key.replace(/^[^.]*|[^.]*$/g, (part) => part.toLowerCase());
}

/** Git config as far as it is certain, beside the entries that only git can say whether it reads. */
export class Config {
  constructor(
    readonly entries: readonly ConfigEntry[] = [],
    /** From under an `includeIf`, say. */
    readonly uncertain: readonly ConfigEntry[] = [],
  ) {}

  /** Later layers win, as in git. */
  static layered(layers: readonly Config[]): Config {
    // `flatMap` copies one entry at a time.
    const joined = (lists: (readonly ConfigEntry[])[]): ConfigEntry[] =>
      ([] as ConfigEntry[]).concat(...lists);
    return new Config(
      joined(layers.map(({ entries }) => entries)),
      joined(layers.map(({ uncertain: doubtful }) => doubtful)),
    );
  }

  /** From the `name=value` words of `git -c`. */
  static ofSettings(settings: readonly string[]): Config {
    return new Config(
      settings.map((setting) => {
        const [key = '', ...value] = setting.split('=');
        return { key: normalKey(key), value: value.length > 0 ? value.join('=') : null, file: '' };
      }),
    );
  }

  get(key: string): string | undefined {
    return this.entries.findLast((entry) => entry.key === key)?.value ?? undefined;
  }

  getAll(key: string): string[] {
    return this.entries.filter((entry) => entry.key === key).map((entry) => entry.value ?? '');
  }

  getBoolean(key: string): boolean | undefined {
    const entry = this.entries.findLast((candidate) => candidate.key === key);
    return entry && booleanOf(entry.value);
  }

  /** The entries `section.<subsection>.name`, in file order. */
  named(section: string, name: string): (ConfigEntry & { subsection: string })[] {
    const start = `${section}.`;
    const end = `.${name}`;
    const found: (ConfigEntry & { subsection: string })[] = [];
    for (const { key, value, file } of this.entries)
      if (key.endsWith(end) && key.startsWith(start) && key.length > start.length + name.length)
        found.push({ key, value, file, subsection: key.slice(start.length, -end.length) });
    return found;
  }

  isUncertainAbout(keys: RegExp): boolean {
    return this.uncertain.some(({ key }) => keys.test(key) || isInclude(key));
  }

  /** True where git might read a value for the key. */
  mayHave(key: string): boolean {
    const isIt = (entry: ConfigEntry): boolean => entry.key === key;
    return this.entries.some(isIt) || this.uncertain.some(isIt);
  }
}

function isInclude(key: string): boolean {
  return key === 'include.path' || (key.startsWith('includeif.') && key.endsWith('.path'));
}

/** Not normalised: behind a symlink, only the system knows where `..` leads. */
export function includedFile(path: string, from: string, home: string): string {
  if (path.startsWith('~/')) return home + path.slice(1);
  return isAbsolute(path) ? path : `${dirname(from)}/${path}`;
}

/** Puts what each include names in its place. One that only git can locate stays, as doubtful. */
export function withIncludes(own: readonly ConfigEntry[], home: string, depth = 0): Config {
  if (!own.some(({ key }) => isInclude(key))) return new Config(own);
  return Config.layered(
    own.map((entry) => {
      const { key, value, file } = entry;
      if (!isInclude(key)) return new Config([entry]);
      if (!value || /^(?:~[^/]|%\(|:\()/.test(value)) return new Config([], [entry]);
      const read = (): Config => readConfig(includedFile(value, file, home), home, depth + 1);
      if (key === 'include.path') return read();
      try {
        return asUncertain(read());
      } catch {
        return new Config([], [entry]);
      }
    }),
  );
}

export function asUncertain({ entries, uncertain: doubtful }: Config): Config {
  return new Config([], [...entries, ...doubtful]);
}

/** One file with its includes. A missing file is empty. */
export function readConfig(file: string, home: string, depth = 0): Config {
  if (depth > DEEPEST_INCLUDE) throw new Problem('failed', `${file} includes itself; remove that include`);
  return withIncludes(parseConfig(readText(file) ?? '', file), home, depth);
}
