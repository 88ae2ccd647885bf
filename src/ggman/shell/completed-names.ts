import { TOOLS } from '../../tools/all.js';

/** The shell functions whose first argument is a pattern. `gg` is left out: it may be another program. */
export const FUNCTIONS = ['ggcd', 'ggcode', 'ggcursor', 'ggshow', 'ggdo'];

export const COMPLETED_NAMES = ['ggman', ...Object.keys(TOOLS), ...FUNCTIONS];
