// The types that describe a program to run, and its result.

/** An undefined value is an unset variable. */
export type Environment = Readonly<Record<string, string | undefined>>;

export interface Command {
  program: string;
  args: readonly string[];
  cwd: string;
  /** Changes to the run's environment. */
  env?: Environment;
  /** Its standard input. Default: none. */
  input?: string | Uint8Array;
  /** With `latin1`, each byte of the output becomes one character, so none is lost. Default: `utf8`. */
  outputEncoding?: 'utf8' | 'latin1';
  timeoutMs?: number;
  /** How much of each stream is kept. */
  maxBytes?: number;
  signal?: AbortSignal;
  /** The command leaves a process running, which must not be ended along with a later command. */
  leavesDaemon?: boolean;
  /** Gets a captured standard error as it comes. */
  onStderr?: (chunk: Uint8Array) => void;
}

export interface ProcessResult {
  /** As a shell gives it: 128+n after signal n. */
  code: number;
  stdout: string;
  stderr: string;
  truncated: boolean;
}

/** A command that has been started. */
export interface Running {
  /** This process and all its descendants belong to the command. */
  pid: number | undefined;
  outcome: Promise<ProcessResult>;
  /** To be called before the command is ended by force. */
  abandon?: () => void;
}

/** The user's terminal, which we share with programs that prompt. */
export interface Terminal {
  /** Keeps our own output off the terminal until the returned function is called. `note` replaces the progress line. */
  lend: (note?: string) => () => void;
  /** Writes to our standard error for the program that has the terminal. */
  show: (chunk: Uint8Array) => void;
}

export const TIMED_OUT = 124;
export const NOT_EXECUTABLE = 126;
export const NOT_FOUND = 127;
/** As after SIGTERM. */
export const CUT_OFF = 143;

/** How long a command's background processes may go on writing after it has ended. */
export const LATE_OUTPUT_MS = 100;
