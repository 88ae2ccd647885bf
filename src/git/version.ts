// What to tell a person whose git is too old, or does not run.

const OLDEST_MAJOR = 2;
const OLDEST_MINOR = 30;
const ADVICE = `install git ${OLDEST_MAJOR}.${OLDEST_MINOR} or later`;

/** Judges the output of `git --version`. Undefined for a version that is new enough. */
export function oldVersionWarning(versionOutput: string): string | undefined {
  const match = /(\d+)\.(\d+)\S*/.exec(versionOutput);
  if (!match) return undefined;
  const major = Number(match[1]);
  const minor = Number(match[2]);
  const isTooOld = major < OLDEST_MAJOR || (major === OLDEST_MAJOR && minor < OLDEST_MINOR);
  return isTooOld ? `git ${match[0]} is too old, and may fail here; ${ADVICE}` : undefined;
}

/** `cause` is what `git --version` printed when it failed. */
export function brokenGitWarning(cause: string): string {
  return `git does not run (${cause}); ${ADVICE}`;
}
