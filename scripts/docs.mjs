import { fs } from 'zx';
import { loadDeclarations } from './build/declarations.mjs';
import { commandReference } from './build/manual.mjs';

fs.writeFileSync('docs/commands.md', commandReference(await loadDeclarations()));
