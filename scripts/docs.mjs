// Writes what follows from the commands' declarations: the reference, and `bin` and `man` in package.json.
import { fs } from 'zx';
import { loadDeclarations } from './build/declarations.mjs';
import { commandReference, packageFields } from './build/manual.mjs';

const declarations = await loadDeclarations();
fs.writeFileSync('docs/commands.md', commandReference(declarations));
const manifest = { ...fs.readJsonSync('package.json'), ...packageFields(declarations) };
fs.writeJsonSync('package.json', manifest, { spaces: 2 });
