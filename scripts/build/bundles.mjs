import { build } from 'esbuild';
import { fs } from 'zx';

const COMMON = { bundle: true, platform: 'node', target: 'node20', metafile: true, logLevel: 'warning' };

// Node reads all of a file at start, so these packages get bundles of their own, which load on first use.
const APART = [
  '@inquirer/core',
  'execa',
  'isomorphic-git',
  'isomorphic-git/http/node',
  'ndjson',
  'open',
  'string-width',
];
const bundleOf = (name) => `packages/${name.replaceAll('/', '-')}`;
const keepApart = {
  name: 'keep-apart',
  setup: (bundler) =>
    bundler.onResolve({ filter: new RegExp(`^(${APART.join('|')})$`) }, ({ path: name }) => ({
      path: `./${bundleOf(name)}`,
      external: true,
    })),
};

// Each is one function for src/cli/load-bundle.ts to call.
const LOADABLE = {
  ...COMMON,
  format: 'cjs',
  minify: true,
  legalComments: 'none',
  supported: { 'dynamic-import': false },
  banner: { js: '(function (module, require, __dirname) { const exports = module.exports;' },
  footer: { js: '})' },
};

function entryOf(command) {
  if (command === 'helper-thread') return "import './fleet/state/helper-thread.js';";
  if (command === 'ggman') return "import { runGgman } from './ggman/main.js'; runGgman();";
  return `import { runTool } from './cli/command.js'; import { tool } from './cli/mains/${command}.js'; runTool(tool);`;
}

/** Gives esbuild's metafiles. */
export async function buildCommands(commands, buildInfo) {
  const results = await Promise.all([
    ...[...commands, 'helper-thread'].map((name) =>
      build({
        ...LOADABLE,
        stdin: { contents: entryOf(name), resolveDir: 'src' },
        outfile: `dist/${name}.js`,
        define: { BUILD: JSON.stringify(buildInfo) },
        plugins: [keepApart],
      }),
    ),
    build({
      ...LOADABLE,
      entryPoints: Object.fromEntries(APART.map((name) => [bundleOf(name), name])),
      outdir: 'dist',
      define: { 'import.meta.url': 'undefined' },
    }),
    build({ ...COMMON, format: 'cjs', entryPoints: ['src/cli/load-bundle.ts'], outdir: 'dist' }),
  ]);
  return results.map(({ metafile }) => metafile);
}

export async function buildLibrary() {
  const entryPoints = {
    index: 'src/index.ts',
    iter: 'src/iter/index.ts',
    lifetime: 'src/context/lifetime.ts',
  };
  // The CommonJS packages inside need a `require`.
  const js =
    "import { createRequire as requireFor } from 'node:module'; const require = requireFor(import.meta.url);";
  const { metafile } = await build({
    ...COMMON,
    format: 'esm',
    splitting: true,
    entryPoints,
    outdir: 'dist/lib',
    banner: { js },
  });
  fs.writeJsonSync('dist/lib/package.json', { type: 'module' });
  return metafile;
}
