import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { afterAll } from 'vitest';
import { World } from './world.js';

/** Builds a world on first use, and from then on gives copies of its repositories, which is quicker. They must hold no absolute path. */
export function copiesOf(build: () => World) {
  let model: string | undefined;
  afterAll(() => model && fs.rmSync(model, { recursive: true }));
  const copy = (from: string, to: string) =>
    execFileSync('cp', ['-a', 'root', 'remotes', 'seed', to], { cwd: from });
  return () => {
    const world = model ? new World() : build();
    if (model) copy(model, world.dir);
    else {
      model = fs.mkdtempSync(path.join(os.tmpdir(), 'ggman-model-'));
      copy(world.dir, model);
    }
    return world;
  };
}
