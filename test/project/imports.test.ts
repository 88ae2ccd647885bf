import fs from 'node:fs';
import path from 'node:path';
import { describe, expect, it } from 'vitest';
import { PROJECT } from '../support/world.js';

describe('imports', () => {
  const files = fs
    .readdirSync(path.join(PROJECT, 'src'), { recursive: true, encoding: 'utf8' })
    .filter((file) => file.endsWith('.ts'));
  const imports = files.flatMap((file) =>
    [
      ...fs
        .readFileSync(path.join(PROJECT, 'src', file), 'utf8')
        .matchAll(/(?:from |import\()'(\.[^']+)\.js'/g),
    ].map(([, target]) => [file, path.join(file, '..', `${target}.ts`)] as const),
  );

  it('point down the layers only', () => {
    const layers = 'index.ts ggman cli tools fleet context git process files url iter problem.ts'.split(' ');
    const layerOf = (file: string) => layers.indexOf(file.split(path.sep)[0] ?? '');
    expect(imports.length).toBeGreaterThan(files.length);
    expect(imports.filter(([file, target]) => layerOf(file) < 0 || layerOf(target) < layerOf(file))).toEqual(
      [],
    );
  });

  it('form no circle', () => {
    // Only an import on a circle always has one before it and one after it.
    let left = imports;
    for (let before = 0; left.length !== before; ) {
      before = left.length;
      const [sources, targets] = [0, 1].map((end) => new Set(left.map((pair) => pair[end])));
      left = left.filter(([file, target]) => targets.has(file) && sources.has(target));
    }
    expect(left).toEqual([]);
  });
});
