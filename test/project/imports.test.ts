// Checks the rules of "Layout" in docs/architecture.md.
import fs from 'node:fs';
import path from 'node:path';
import { describe, expect, it } from 'vitest';
import { PROJECT } from '../support/world.js';

interface Import {
  from: string;
  to: string;
}

const SOURCE = path.join(PROJECT, 'src');
const LAYERS = [
  'index.ts',
  'ggman',
  'tools',
  'cli',
  'archive',
  'state',
  'unsaved',
  'placement',
  'record',
  'context',
  'remote',
  'git',
  'process',
  'files',
  'url',
  'iter',
  'problem.ts',
  'tool-list.ts',
];

function importsOf(file: string): Import[] {
  const text = fs.readFileSync(path.join(SOURCE, file), 'utf8');
  const matches = [...text.matchAll(/(?:from |import\()'(\.[^']+)\.js'/g)];
  return matches.map(([, target]) => ({ from: file, to: path.join(file, '..', `${target}.ts`) }));
}

/** Drops each import that has none before it or none after it, until only circles are left. */
function onCircles(imports: Import[]): Import[] {
  const importers = new Set(imports.map(({ from }) => from));
  const imported = new Set(imports.map(({ to }) => to));
  const inner = imports.filter(({ from, to }) => imported.has(from) && importers.has(to));
  return inner.length === imports.length ? inner : onCircles(inner);
}

/** A file that lies directly in `src/` or `src/tools/` counts as a folder of its own. */
function folderOf(file: string): string {
  const folder = path.dirname(file);
  return folder === '.' || folder === 'tools' ? file : folder;
}

describe('imports', () => {
  const files = fs
    .readdirSync(SOURCE, { recursive: true, encoding: 'utf8' })
    .filter((file) => file.endsWith('.ts'));
  const imports = files.flatMap(importsOf);

  it('point down the layers only', () => {
    const layerOf = (file: string) => LAYERS.indexOf(file.split(path.sep)[0]);
    expect(imports.length).toBeGreaterThan(files.length);
    expect(files.filter((file) => layerOf(file) < 0)).toEqual([]);
    expect(imports.filter(({ from, to }) => layerOf(to) < layerOf(from))).toEqual([]);
  });

  it("leave another capability's helpers alone", () => {
    const capabilityOf = (file: string) => /^tools\/([^/]+)/.exec(file)?.[1];
    const betweenCapabilities = imports.filter(
      ({ from, to }) => capabilityOf(from) && capabilityOf(to) && capabilityOf(from) !== capabilityOf(to),
    );
    expect(betweenCapabilities.length).toBeGreaterThan(0);
    expect(
      betweenCapabilities.filter(({ to }) => !/^tools\/[^/]+\/(?:stage|options|view)\.ts$/.test(to)),
    ).toEqual([]);
  });

  it('form no circle of files', () => {
    expect(onCircles(imports)).toEqual([]);
  });

  it('form no circle of folders', () => {
    const betweenFolders = imports
      .map(({ from, to }) => ({ from: folderOf(from), to: folderOf(to) }))
      .filter(({ from, to }) => from !== to);
    const circles = onCircles(betweenFolders).map(({ from, to }) => `${from} -> ${to}`);
    expect([...new Set(circles)]).toEqual([]);
  });
});
