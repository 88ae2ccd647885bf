// Bundles each command, the library with its types, the licence notices and the man pages.
import { build } from 'esbuild';
import { $, fs, path } from 'zx';
import { loadDeclarations } from './build/declarations.mjs';
import { licenseNotices } from './build/licenses.mjs';
import { manPages } from './build/manual.mjs';

const { version, bin } = fs.readJsonSync('package.json');
const time = new Date(Number(process.env.SOURCE_DATE_EPOCH) * 1000 || Date.now()).toISOString();
const common = {
  bundle: true,
  platform: 'node',
  target: 'node20',
  metafile: true,
  logLevel: 'warning',
  define: { BUILD: JSON.stringify({ version, time }) },
};

// Node reads all of a file at start, so the large packages get files of their own, which load on first use.
const APART = ['execa', 'isomorphic-git', 'isomorphic-git/http/node', 'ndjson', 'open', 'string-width'];
const fileOf = (name) => `packages/${name.replaceAll('/', '-')}`;
const keepApart = {
  name: 'keep-apart',
  setup: (bundler) =>
    bundler.onResolve({ filter: new RegExp(`^(${APART.join('|')})$`) }, ({ path: name }) => ({
      path: `./${fileOf(name)}.js`,
      external: true,
    })),
};

// CommonJS starts several milliseconds sooner than a module.
const forCommands = { ...common, format: 'cjs', minify: true, supported: { 'dynamic-import': false } };

function buildCommand(name) {
  const contents =
    name === 'ggman'
      ? "import { runGgman } from './ggman/main.js'; runGgman();"
      : `import { runTool } from './cli/command.js'; import { tool } from './cli/tools/${name}.js'; runTool(tool);`;
  return build({
    ...forCommands,
    stdin: { contents, resolveDir: 'src' },
    outfile: `dist/${name}.js`,
    plugins: [keepApart],
  });
}

function buildPackages() {
  const entryPoints = Object.fromEntries(APART.map((name) => [fileOf(name), name]));
  const define = { 'import.meta.url': 'undefined' };
  return build({ ...forCommands, entryPoints, outdir: 'dist', define });
}

async function buildLibrary() {
  const entryPoints = {
    index: 'src/index.ts',
    iter: 'src/iter/index.ts',
    lifetime: 'src/context/lifetime.ts',
  };
  // The CommonJS packages inside need a `require`.
  const banner = {
    js: "import { createRequire as __createRequire } from 'node:module'; const require = __createRequire(import.meta.url);",
  };
  const result = await build({
    ...common,
    format: 'esm',
    splitting: true,
    entryPoints,
    outdir: 'dist/lib',
    banner,
  });
  fs.writeJsonSync('dist/lib/package.json', { type: 'module' });
  return result;
}

for (const folder of ['dist', 'man']) fs.emptyDirSync(folder);
const types = $({ preferLocal: true, quiet: true })`tsc --noCheck`;
const results = await Promise.all([...Object.keys(bin).map(buildCommand), buildPackages(), buildLibrary()]);
fs.writeFileSync('dist/licenses.txt', licenseNotices(results.map(({ metafile }) => metafile)));
for (const [name, text] of manPages(await loadDeclarations(), version))
  fs.writeFileSync(path.join('man', name), text);
await types;
