// What the launchers start. Compiling a bundle takes a third as long as starting Node, so the build keeps
// V8's bytecode beside each. Another version of Node finds none for itself, and compiles as usual.
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { Script } from 'node:vm';

type Bundle = (module: { exports: unknown }, require: (name: string) => unknown, folder: string) => void;

const loaded = new Map<string, { script: Script; module: { exports: unknown } }>();

/** Reading states takes twice the bytecode, which `ggman ls` should not wait for. A wrong guess costs only time. */
const READS_STATES = /^(?:status|--(?:dirty|clean|(?:un)?synced|tarnished|pristine|unsaved))$/;

function bytecodeFile(name: string): string {
  const job = name === 'ggman' && process.argv.some((word) => READS_STATES.test(word)) ? '-status' : '';
  return `${__dirname}/${name}${job}.${process.version}-${process.arch}.bytecode`;
}

/** Runs a bundle once, and gives its exports. A bundle names another as `./name`. */
export function load(name: string): unknown {
  const known = loaded.get(name);
  if (known) return known.module.exports;
  const filename = `${__dirname}/${name}.js`;
  const cachedData = existsSync(bytecodeFile(name)) ? readFileSync(bytecodeFile(name)) : undefined;
  const script = new Script(readFileSync(filename, 'utf8'), { filename, cachedData });
  const module = { exports: {} };
  loaded.set(name, { script, module });
  const bundle: Bundle = script.runInThisContext();
  bundle(module, (other) => (other.startsWith('./') ? load(other.slice(2)) : require(other)), __dirname);
  return module.exports;
}

/** For the build: saves the bytecode of all functions that have run so far. */
export function saveBytecode(): void {
  for (const [name, { script }] of loaded) writeFileSync(bytecodeFile(name), script.createCachedData());
}
