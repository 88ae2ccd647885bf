/**
 * Thrown by our own readers when a repository holds something that they cannot be sure to read as git does.
 * The caller then asks git instead. The message says what was found; the user sees it only if git is missing.
 */
export class NeedsGit extends Error {}

/** The result of `read`, or undefined if it threw `NeedsGit`. */
export function unlessNeedsGit<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch (error) {
    if (error instanceof NeedsGit) return undefined;
    throw error;
  }
}
