// Loads a bundle from `dist/` with its saved bytecode. Each script in `bin/` calls `load`.
//
// Compiling a bundle takes a third as long as starting Node, so the build saves V8's bytecode beside each.
// The file's name has the version of Node in it. Another version finds no file, and compiles as usual.

import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { Script } from 'node:vm';

interface Module {
  exports: unknown;
}

/** The build wraps each bundle in such a function, much as Node wraps a CommonJS module. */
type BundleFunction = (module: Module, require: (name: string) => unknown, folder: string) => void;

const loaded = new Map<string, { script: Script; module: Module }>();

/** The `ggman` commands that the bundle `ggman-small` has. The build fills this in. */
declare const SMALL_BUNDLE_COMMANDS: readonly string[];

/** These filters work in either bundle, but only the full one has bytecode for them. */
const STATE_FILTER = /^--(?:dirty|clean|synced|unsynced|tarnished|pristine|unsaved)$/;

/**
 * `ggman ls` and `ggcd` should not wait for the code of sync or restore to load, so the shortest commands have a
 * bundle of their own. It is used only where the command's name is certain: first, or after `--for PATTERN`.
 */
function fitsSmallBundle(words: readonly string[]): boolean {
  const [first = ''] = words;
  if (first === '--for' || first === '-f') return fitsSmallBundle(words.slice(2));
  return SMALL_BUNDLE_COMMANDS.includes(first) && !words.some((word) => STATE_FILTER.test(word));
}

function bytecodeFile(name: string): string {
  return `${__dirname}/${name}.${process.version}-${process.arch}.bytecode`;
}

/** A bundle asks for another one as `./name`. All other names are Node's own modules. */
function requireFromBundle(name: string): unknown {
  return name.startsWith('./') ? load(name.slice('./'.length)) : require(name);
}

/** Runs a bundle, unless it has run already, and returns its exports. */
export function load(name: string): unknown {
  if (name === 'ggman' && fitsSmallBundle(process.argv.slice(2))) return load('ggman-small');
  const known = loaded.get(name);
  if (known) return known.module.exports;

  const filename = `${__dirname}/${name}.js`;
  const bytecode = bytecodeFile(name);
  const cachedData = existsSync(bytecode) ? readFileSync(bytecode) : undefined;
  const script = new Script(readFileSync(filename, 'utf8'), { filename, cachedData });
  const module = { exports: {} };
  loaded.set(name, { script, module });

  const runBundle: BundleFunction = script.runInThisContext();
  runBundle(module, requireFromBundle, __dirname);
  return module.exports;
}

/** Saves the bytecode of all functions that have run so far. The build calls this after a sample run. */
export function saveBytecode(): void {
  for (const [name, { script }] of loaded) writeFileSync(bytecodeFile(name), script.createCachedData());
}
