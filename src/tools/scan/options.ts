// The options that widen a scan. gg-scan has them as its own, and ggman among its filters.
import type { Options } from '../../cli/arguments/declaration.js';

export const SCAN_OPTIONS = {
  worktrees: { help: 'also list the linked worktrees of each repository, wherever they are' },
  nested: { help: 'also look for repositories inside repositories' },
} satisfies Options;
