import { findGhqRoot } from '../context/settings.js';
import { isFolder } from '../files/read.js';
import { quote } from '../process/quote.js';
import type { Session } from './session.js';

/** A missing root is empty, but a person at a terminal has more likely mistyped it, or has come from ghq. */
export function noteMissingRoot(session: Session, { makesIt = false } = {}): void {
  const missing = session.context.roots.filter(({ path }) => !isFolder(path));
  const ghqRoot = missing.length === session.context.roots.length ? findGhqRoot(session.context) : undefined;
  if (ghqRoot) {
    const way = session.context.env.GGROOT
      ? `export GGROOT=${quote(ghqRoot)}`
      : `git config --global ggman.root ${quote(ghqRoot)}`;
    session.warn(`the root ${session.context.root} does not exist, but ghq's does; to use that, run: ${way}`);
  } else if (!makesIt && session.err.isTerminal) {
    for (const { path } of missing)
      session.warn(
        `the root ${path} does not exist; set GGROOT, or ggman.root in your git config, to the folder of your clones`,
      );
  }
}
