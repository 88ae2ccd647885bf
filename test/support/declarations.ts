// The declarations of all commands, loaded from the source.
import { vi } from 'vitest';
import type { Declaration } from '../../src/cli/arguments/declaration.js';

// The build supplies this constant to the bundles.
vi.stubGlobal('BUILD', {});
const { allCommands } = await import('../../src/ggman/commands/all.js');
const { TOP_LEVEL } = await import('../../src/ggman/common/top-level.js');
const { TOOLS } = await import('../../src/tools/all.js');

const tools = await Promise.all(Object.values(TOOLS).map(async (load) => (await load()).tool));

/** ggman itself, its commands, and the gg-* tools. */
export const DECLARATIONS: Declaration[] = [TOP_LEVEL, ...(await allCommands()), ...tools];
