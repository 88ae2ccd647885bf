import { createRequire } from 'node:module';
import { build } from 'esbuild';
import { fs, os, path } from 'zx';

const SOURCE = `
  export { optionSections, usageOf } from './cli/arguments/help.js';
  export { TOOLS } from './tools/all.js';
  export { allCommands, CATALOG } from './ggman/commands/all.js';
  export { TOP_LEVEL } from './ggman/common/top-level.js';
`;

/** Each command's declaration with its usage line and help sections: ggman, its commands, then the tools. */
export async function loadDeclarations() {
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'ggman-declarations-'));
  try {
    const outfile = path.join(folder, 'index.cjs');
    await build({
      stdin: { contents: SOURCE, resolveDir: 'src' },
      bundle: true,
      loader: { '.sh': 'text' },
      platform: 'node',
      external: ['execa', 'isomorphic-git', 'open'],
      define: { BUILD: '{}' },
      outfile,
    });
    const { optionSections, usageOf, TOOLS, allCommands, CATALOG, TOP_LEVEL } = createRequire(
      import.meta.url,
    )(outfile);
    const tools = await Promise.all(Object.values(TOOLS).map(async (load) => (await load()).tool));
    const listing = await CATALOG.helpSections();
    return [TOP_LEVEL, ...(await allCommands()), ...tools].map((declaration) => ({
      ...declaration,
      usage: usageOf(declaration),
      sections: [...(declaration === TOP_LEVEL ? listing : []), ...optionSections(declaration)],
    }));
  } finally {
    fs.removeSync(folder);
  }
}
