import { isBuiltin } from 'node:module';
import { basename } from 'node:path';
import { build } from 'esbuild';
import { fs } from 'zx';

const COMMON = {
  bundle: true,
  loader: { '.sh': 'text' },
  platform: 'node',
  target: 'node20',
  metafile: true,
  logLevel: 'warning',
};

// Node reads all of a file at start, so a package that the source loads by `import()` gets a bundle of its own.
// The picker imports its package outright, but is itself loaded late.
const apart = new Set(['@inquirer/core']);
const bundleOf = (name) => `packages/${name.replaceAll('/', '-')}`;
const keepApart = {
  name: 'keep-apart',
  setup: (bundler) =>
    bundler.onResolve({ filter: /^[^./]/ }, ({ path: name, kind, importer }) => {
      if (isBuiltin(name) || importer.includes('/node_modules/')) return undefined;
      if (kind !== 'dynamic-import' && name !== '@inquirer/core') return undefined;
      apart.add(name);
      return { path: `./${bundleOf(name)}`, external: true };
    }),
};

// The shortest ggman commands also get a bundle of their own. src/cli/load-bundle.ts says when it is used.
const SMALL_BUNDLE_COMMANDS = ['ls', 'where', 'here', 'env'];
const SMALL_BUNDLE_NAMES = [...SMALL_BUNDLE_COMMANDS, 'lsr', 'root', '__best'];
const onlyShortCommands = {
  name: 'only-short-commands',
  setup: (bundler) =>
    bundler.onResolve({ filter: /^\./ }, ({ path, kind, importer }) => {
      if (kind !== 'dynamic-import') return undefined;
      const isOtherCommand =
        importer.endsWith('/ggman/commands/all.ts') && !SMALL_BUNDLE_COMMANDS.includes(basename(path, '.js'));
      const talksToRemotes = /\/(?:network|backend)\.js$/.test(path);
      return isOtherCommand || talksToRemotes || path === './completion.js'
        ? { path, external: true }
        : undefined;
    }),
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
  if (command === 'helper-thread') return "import './state/helper-thread.js';";
  if (command.startsWith('ggman')) return "import { runGgman } from './ggman/main.js'; runGgman();";
  const main = `./tools/${command.replace(/^gg-/, '')}/main.js`;
  return `import { runTool } from './cli/command.js'; import { tool } from '${main}'; runTool(tool);`;
}

/** Gives esbuild's metafiles. */
export async function buildCommands(commands, buildInfo) {
  const results = await Promise.all([
    ...[...commands, 'ggman-small', 'helper-thread'].map((name) =>
      build({
        ...LOADABLE,
        stdin: { contents: entryOf(name), resolveDir: 'src' },
        outfile: `dist/${name}.js`,
        define: { BUILD: JSON.stringify(buildInfo) },
        plugins: name === 'ggman-small' ? [keepApart, onlyShortCommands] : [keepApart],
      }),
    ),
    build({
      ...COMMON,
      format: 'cjs',
      entryPoints: ['src/cli/load-bundle.ts'],
      outdir: 'dist',
      define: { SMALL_BUNDLE_COMMANDS: JSON.stringify(SMALL_BUNDLE_NAMES) },
    }),
  ]);
  const packages = await build({
    ...LOADABLE,
    entryPoints: Object.fromEntries([...apart].map((name) => [bundleOf(name), name])),
    outdir: 'dist',
    define: { 'import.meta.url': 'undefined' },
  });
  return [...results, packages].map(({ metafile }) => metafile);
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
