// Finds changes that a branch made and later undid, but that another branch still has.
//
// A branch's net change does not show them. Suppose a branch adds `feature` and `debug`, is squashed into main, and
// then gets a commit that removes `debug`. Its net change is `feature` alone, which main has. Yet that last commit
// is work that main lacks. So we look in main's version of each file for something that only an earlier version
// on the branch has.

/** A file as a tree lists it, `<mode> <id>`. Undefined where there is no such file. */
export type FileVersion = string | undefined;

/** What a branch did to one file. */
export interface FileHistory {
  /** The version from which the branch started. */
  atFork: FileVersion;
  /** The versions that its commits wrote, apart from the other two. */
  earlier: FileVersion[];
  final: FileVersion;
}

export const blobIdOf = (version: string): string => version.slice(version.indexOf(' ') + 1);

export const isRegularFile = (version: FileVersion): version is string => !!version?.startsWith('100');

/**
 * All by which a version can be recognised, also after someone has edited other parts of it. A deleted or moved line
 * shows as a new pair of neighbouring lines.
 */
function featuresOf(version: FileVersion, readBlob: (oid: string) => string): Set<string> {
  if (version === undefined) return new Set(['missing']);
  const [mode] = version.split(' ');
  const features = new Set([`mode ${mode}`, `version ${version}`]);
  if (!isRegularFile(version)) return features;
  const text = readBlob(blobIdOf(version));
  const isBinary = text.includes('\0');
  if (isBinary) return features;
  let previous = '\0';
  for (const line of text.split('\n')) {
    features.add(`line ${line}`);
    features.add(`pair ${previous}\n${line}`);
    previous = line;
  }
  return features;
}

/** False where the ids alone rule it out, so that no blob need be read. */
export function mayHaveUndoneChange(theirs: FileVersion, { atFork, earlier, final }: FileHistory): boolean {
  return earlier.length > 0 && theirs !== atFork && theirs !== final;
}

/** Whether `theirs` has something that the branch put in the file and then took out again. */
export function hasUndoneChange(
  theirs: FileVersion,
  history: FileHistory,
  readBlob: (oid: string) => string,
): boolean {
  if (!mayHaveUndoneChange(theirs, history)) return false;
  const atFork = featuresOf(history.atFork, readBlob);
  const final = featuresOf(history.final, readBlob);
  const onlyTheirs = [...featuresOf(theirs, readBlob)].filter(
    (each) => !atFork.has(each) && !final.has(each),
  );
  return history.earlier.some((version) => {
    const features = featuresOf(version, readBlob);
    return onlyTheirs.some((each) => features.has(each));
  });
}
