// The least that any status in Node must do: look at each tracked file, and list each folder that has one.
import { execFileSync } from 'node:child_process';
import { buildSync } from 'esbuild';
import { fs, path } from 'zx';

/** Each thread takes the next repository, and makes the calls as the reader does. */
const PROBE = `
  import { readFileSync } from 'node:fs';
  import { availableParallelism } from 'node:os';
  import { isMainThread, Worker, workerData } from 'node:worker_threads';
  import { listingOf, statOf } from './src/git/proof/system-calls.js';

  const taken = isMainThread ? new Int32Array(new SharedArrayBuffer(4)) : workerData;
  for (let thread = 1; isMainThread && thread < Math.min(8, availableParallelism()); thread++)
    new Worker(__filename, { workerData: taken });
  for (let index; (index = Atomics.add(taken, 0, 1)) < COUNT; ) {
    const [top, files, folders] = JSON.parse(readFileSync(__dirname + '/' + index, 'utf8'));
    for (const file of files) statOf(top + file);
    for (const folder of folders) listingOf(top + folder);
  }`;

/** Gives the command. The names are found beforehand, so it reads no index, no ref and no commit. */
export function systemCallProbe(repositories, env, scratch) {
  const folder = path.join(scratch, 'system-calls');
  fs.emptyDirSync(folder);
  for (const [index, top] of repositories.entries()) {
    const files = execFileSync('git', ['ls-files', '-z'], {
      cwd: top,
      env,
      encoding: 'utf8',
      maxBuffer: 2 ** 30,
    })
      .split('\0')
      .filter((file) => file && fs.existsSync(path.join(top, file)));
    const folders = new Set(['.']);
    for (const file of files)
      for (let above = path.dirname(file); !folders.has(above); above = path.dirname(above))
        folders.add(above);
    fs.writeJsonSync(path.join(folder, String(index)), [`${top}/`, files, [...folders]]);
  }
  const outfile = path.join(folder, 'probe.cjs');
  buildSync({
    stdin: { contents: PROBE, resolveDir: '.' },
    define: { COUNT: String(repositories.length) },
    bundle: true,
    platform: 'node',
    outfile,
  });
  return ['node', '--no-opt', outfile];
}
