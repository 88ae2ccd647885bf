/** What went wrong, in the terms that a command turns into its exit code. */
export type ProblemKind = 'failed' | 'command' | 'global-option' | 'arguments' | 'configuration' | 'missing';

/** An expected failure. Its message is for the user: it names the cause and the way out. */
export class Problem extends Error {
  constructor(
    readonly kind: ProblemKind,
    message: string,
  ) {
    super(message);
  }
}

/** The `Problem` behind an error, however often it was wrapped. */
export function problemOf(error: unknown): Problem | undefined {
  if (error instanceof Problem) return error;
  return error instanceof Error ? problemOf(error.cause) : undefined;
}

export function messageOf(error: unknown): string {
  return problemOf(error)?.message ?? (error instanceof Error ? error.message : String(error));
}

export function codeOf(error: unknown): string | undefined {
  return error instanceof Error && 'code' in error ? String(error.code) : undefined;
}

/** The cause of a system error without its code and call: "permission denied". */
export function reasonOf(error: unknown): string {
  const message = messageOf(error);
  return /^E[A-Z]+: ([^,]+)/.exec(message)?.[1] ?? message;
}
