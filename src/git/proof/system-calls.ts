// The two calls that a status makes for every file and folder. Node's wrappers check the path and build
// objects with four dates each, which adds half to the call. So we call what they call, where that is known.
import { lstatSync, readdirSync } from 'node:fs';

export interface FileStat {
  mode: number;
  ino: number;
  size: number;
  mtimeMs: number;
  ctimeMs: number;
}

/** A folder's names, and for each its type as libuv numbers them. Some file systems tell none. */
export type Listing = [names: string[], types: number[]];

export const LISTED_AS_FOLDER = 2;

interface SystemCalls {
  /** As `lstat`; undefined for a missing file. */
  statOf: (path: string) => FileStat | undefined;
  listingOf: (path: string) => Listing;
}

/** What `lstat` fills, as far as we read it. */
type StatFields = Record<1 | 7 | 8 | 12 | 13 | 14 | 15, number>;

interface Binding {
  lstat: (path: string, bigint: false, request: undefined, throws: false) => StatFields | undefined;
  readdir: (path: string, encoding: 'utf8', withTypes: true) => Listing;
}

/** A call with the wrong arguments would abort the process, so only the versions that were tried get one. */
const TRIED_VERSIONS = /^v(?:20|22|24|26)\./;

const documented: SystemCalls = {
  statOf: (path) => lstatSync(path, { throwIfNoEntry: false }),
  listingOf(path) {
    const entries = readdirSync(path, { withFileTypes: true });
    return [
      entries.map(({ name }) => name),
      entries.map((entry) => (entry.isDirectory() ? LISTED_AS_FOLDER : 0)),
    ];
  },
};

function direct({ lstat, readdir }: Binding): SystemCalls {
  return {
    statOf(path) {
      const fields = lstat(path, false, undefined, false);
      return (
        fields && {
          mode: fields[1],
          ino: fields[7],
          size: fields[8],
          mtimeMs: fields[12] * 1e3 + fields[13] / 1e6,
          ctimeMs: fields[14] * 1e3 + fields[15] / 1e6,
        }
      );
    },
    listingOf: (path) => readdir(path, 'utf8', true),
  };
}

function choose(): SystemCalls {
  const { binding } = process as { binding?: (name: 'fs') => Binding };
  // It has another name where Node was told to warn of its use.
  if (binding?.name !== 'binding' || !TRIED_VERSIONS.test(process.version) || process.platform === 'win32')
    return documented;
  try {
    const calls = direct(binding('fs'));
    const [ours, usual] = [calls.statOf(process.execPath), lstatSync(process.execPath)];
    const agrees = ours && Object.entries(ours).every(([name, value]) => Reflect.get(usual, name) === value);
    return agrees ? calls : documented;
  } catch {
    // Node's permission model forbids it, and other runtimes lack it.
    return documented;
  }
}

export const { statOf, listingOf }: SystemCalls = choose();
