// Quoting for a POSIX shell: for what we run, and for the commands that we suggest.

/** One word for a POSIX shell, quoted only where it must be. */
export function quote(word: string): string {
  return /^[\w@%+=:,./-]+$/.test(word) && !word.startsWith('=') ? word : `'${word.replaceAll("'", `'"'"'`)}'`;
}

/** A command as a line of a script. */
export function commandLine(words: readonly string[]): string {
  const [program = '', ...args] = words.map(quote);
  // Unquoted, `a=b` in first place is an assignment.
  return [/^\w+=/.test(program) ? `'${program}'` : program, ...args].join(' ');
}
