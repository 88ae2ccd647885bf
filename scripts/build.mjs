// Bundles each command, the library with its types, the licence notices and the man pages.
import { $, fs, path } from 'zx';
import { buildCommands, buildLibrary } from './build/bundles.mjs';
import { writeBytecode } from './build/bytecode.mjs';
import { loadDeclarations } from './build/declarations.mjs';
import { licenseNotices } from './build/licenses.mjs';
import { manPages } from './build/manual.mjs';

const { version } = fs.readJsonSync('package.json');
const time = new Date(Number(process.env.SOURCE_DATE_EPOCH) * 1000 || Date.now()).toISOString();

for (const folder of ['dist', 'man']) fs.emptyDirSync(folder);
const types = $({ preferLocal: true, quiet: true })`tsc --noCheck`;
const metafiles = [...(await buildCommands(fs.readdirSync('bin'), { version, time })), await buildLibrary()];
fs.writeFileSync('dist/licenses.txt', licenseNotices(metafiles));
for (const [name, text] of manPages(await loadDeclarations(), version))
  fs.writeFileSync(path.join('man', name), text);
writeBytecode();
await types;
