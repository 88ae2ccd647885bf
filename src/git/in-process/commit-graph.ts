// What `git gc` notes of each commit, as gitformat-commit-graph(5) describes it. That spares inflating them.
import { isReadable, readTextIfThere } from '../../files/read.js';
import { NeedsGit } from '../disk/needs-git.js';
import type { RawCommit } from './commit.js';
import { PagedFile } from './paged-file.js';
import { HASH_BYTES, idAt, SortedIds } from './sorted-ids.js';

/** "CGPH", version 1 with SHA-1, any number of chunks, and no other graph below it. */
const HEADER = /^434750480101(..)00$/;
const [HEADER_BYTES, CHUNK_ENTRY_BYTES, ROW_BYTES] = [8, 12, HASH_BYTES + 16];
const NO_PARENT = 0x70000000;

/** Undefined for a commit that is to be read from its object: a newer one, or a merge of more than two. */
export type CommitGraph = (oid: string) => RawCommit | undefined;

/** Of a chain of graphs only the first is read, which is the largest. */
function fileIn(folder: string): string | undefined {
  if (isReadable(`${folder}/commit-graph`)) return `${folder}/commit-graph`;
  const [first] = /^\w+/.exec(readTextIfThere(`${folder}/commit-graphs/commit-graph-chain`) ?? '') ?? [];
  const file = `${folder}/commit-graphs/graph-${first}.graph`;
  return first && isReadable(file) ? file : undefined;
}

/** By name, where each chunk starts. */
function chunksOf(file: PagedFile): Map<string, number> {
  const start = file.copy(0, HEADER_BYTES + 255 * CHUNK_ENTRY_BYTES);
  const count = Number.parseInt(HEADER.exec(start.toString('hex', 0, HEADER_BYTES))?.[1] ?? '0', 16);
  const chunks = new Map<string, number>();
  for (let index = 0; index < count; index++) {
    const at = HEADER_BYTES + index * CHUNK_ENTRY_BYTES;
    chunks.set(start.toString('latin1', at, at + 4), Number(start.readBigUInt64BE(at + 4)));
  }
  return chunks;
}

export function readCommitGraph(commonDir: string): CommitGraph | undefined {
  const path = fileIn(`${commonDir}/objects/info`);
  if (!path) return undefined;
  const file = new PagedFile(path);
  const chunks = chunksOf(file);
  const [fanoutAt, idsAt, rowsAt] = ['OIDF', 'OIDL', 'CDAT'].map((name) => chunks.get(name));
  if (!fanoutAt || !idsAt || !rowsAt) return undefined;
  const ids = new SortedIds(file, fanoutAt, idsAt);
  if (file.size < rowsAt + ids.count * ROW_BYTES + HASH_BYTES) return undefined;

  function parentAt(place: number): string {
    if (place < 0 || place >= ids.count) throw new NeedsGit('its commit graph is damaged');
    return ids.at(place);
  }

  return (oid) => {
    const place = ids.placeOf(oid);
    if (place === undefined) return undefined;
    const row = rowsAt + place * ROW_BYTES;
    const first = file.int32At(row + HASH_BYTES);
    const second = file.int32At(row + HASH_BYTES + 4);
    if (second < 0) return undefined;
    const parents = first === NO_PARENT ? [] : [parentAt(first)];
    if (second !== NO_PARENT) parents.push(parentAt(second));
    const seconds =
      (file.int32At(row + HASH_BYTES + 8) & 3) * 2 ** 32 + (file.int32At(row + HASH_BYTES + 12) >>> 0);
    return { oid, tree: idAt(file, row), parents, email: undefined, seconds };
  };
}
