// Expected failures, which a command reports as a message and an exit code. Any other error is a bug.

/** What went wrong. The command line maps each kind to an exit code. */
export type ProblemKind =
  /** The work itself failed. */
  | 'failed'
  /** `ggman` has no such command. */
  | 'command'
  /** An option before the command is wrong. */
  | 'global-option'
  /** An option or argument of the command is wrong. */
  | 'arguments'
  /** A setting, an environment variable or the CANFILE is wrong. This ends the whole run. */
  | 'configuration'
  /** The repository, folder or URL that the user named does not exist or cannot be used. */
  | 'missing';

/** An expected failure. Its message is for the user, and names the cause and the way out. */
export class Problem extends Error {
  constructor(
    readonly kind: ProblemKind,
    message: string,
  ) {
    super(message);
  }
}

/** The `Problem` that caused an error, however often it was wrapped. */
export function problemOf(error: unknown): Problem | undefined {
  if (error instanceof Problem) return error;
  return error instanceof Error ? problemOf(error.cause) : undefined;
}

/** The text to show for anything that was thrown. */
export function messageOf(error: unknown): string {
  const problem = problemOf(error);
  if (problem) return problem.message;
  return error instanceof Error ? error.message : String(error);
}

/** The code of a system error, such as `ENOENT`. */
export function codeOf(error: unknown): string | undefined {
  return error instanceof Error && 'code' in error ? String(error.code) : undefined;
}

/** Shortens "EACCES: permission denied, open '/x'" to "permission denied". Other messages stay whole. */
export function reasonOf(error: unknown): string {
  const message = messageOf(error);
  return /^E[A-Z]+: ([^,]+)/.exec(message)?.[1] ?? message;
}
