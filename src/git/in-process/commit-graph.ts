// Reads the commit graph, in which `git gc` notes the tree, parents and time of each commit. That saves inflating
// the commits. gitformat-commit-graph(5) describes the file: a header, a table of chunks, and the chunks.
import { isReadable, readTextIfThere } from '../../files/read.js';
import { SHA1_BYTES } from '../disk/format.js';
import { NeedsGit } from '../disk/needs-git.js';
import type { RawCommit } from './commit.js';
import { PagedFile } from './paged-file.js';
import { SortedIds } from './sorted-ids.js';

const HEADER_BYTES = 8;
/** A name of 4 bytes, and a position of 8. */
const CHUNK_ENTRY_BYTES = 12;
const MOST_CHUNKS = 255;

/** A commit's row has its tree's id, then the index of each of two parents, and 8 bytes that end in its time. */
const ROW_BYTES_AFTER_TREE = 16;
const NO_PARENT = 0x70000000;

/** Gives undefined for a commit that must be read from its object: a newer one, or one with over two parents. */
export type CommitGraph = (oid: string) => RawCommit | undefined;

/** Of a chain of graphs we read only the first, which is the largest. */
function findGraphFile(infoFolder: string): string | undefined {
  const single = `${infoFolder}/commit-graph`;
  if (isReadable(single)) return single;
  const chain = readTextIfThere(`${infoFolder}/commit-graphs/commit-graph-chain`) ?? '';
  const firstHash = /^\w+/.exec(chain)?.[0];
  const first = `${infoFolder}/commit-graphs/graph-${firstHash}.graph`;
  return firstHash && isReadable(first) ? first : undefined;
}

/** Where each chunk starts, by its name. Empty for a file of a form that we do not know. */
function readChunkTable(file: PagedFile, hashBytes: number): Map<string, number> {
  const chunks = new Map<string, number>();
  const start = file.copy(0, HEADER_BYTES + MOST_CHUNKS * CHUNK_ENTRY_BYTES);
  const [version, hashVersion, chunkCount = 0, baseGraphs] = start.subarray(4, HEADER_BYTES);
  const isKnown =
    start.toString('latin1', 0, 4) === 'CGPH' &&
    version === 1 &&
    hashVersion === (hashBytes === SHA1_BYTES ? 1 : 2) &&
    baseGraphs === 0;
  if (!isKnown) return chunks;

  for (let index = 0; index < chunkCount; index++) {
    const at = HEADER_BYTES + index * CHUNK_ENTRY_BYTES;
    chunks.set(start.toString('latin1', at, at + 4), Number(start.readBigUInt64BE(at + 4)));
  }
  return chunks;
}

/** Undefined if the repository has no graph that we can use. */
export function readCommitGraph(commonDir: string, hashBytes: number): CommitGraph | undefined {
  const path = findGraphFile(`${commonDir}/objects/info`);
  if (!path) return undefined;
  const file = new PagedFile(path);
  const chunks = readChunkTable(file, hashBytes);
  const fanoutAt = chunks.get('OIDF');
  const idsAt = chunks.get('OIDL');
  const rowsAt = chunks.get('CDAT');
  if (!fanoutAt || !idsAt || !rowsAt) return undefined;

  const ids = new SortedIds(file, { fanoutAt, idsAt, hashBytes });
  const rowBytes = hashBytes + ROW_BYTES_AFTER_TREE;
  // A whole file ends in a checksum.
  const isCutShort = file.size < rowsAt + ids.count * rowBytes + hashBytes;
  if (isCutShort) return undefined;

  function parentAt(index: number): string {
    if (index < 0 || index >= ids.count) throw new NeedsGit('its commit graph is damaged');
    return ids.at(index);
  }

  return (oid) => {
    const index = ids.indexOf(oid);
    if (index === undefined) return undefined;
    const treeAt = rowsAt + index * rowBytes;
    const parentsAt = treeAt + hashBytes;
    const firstParent = file.int32At(parentsAt);
    const secondParent = file.int32At(parentsAt + 4);
    // A negative number points into a further chunk, which lists the parents of an octopus merge.
    if (secondParent < 0) return undefined;

    const parents: string[] = [];
    if (firstParent !== NO_PARENT) parents.push(parentAt(firstParent));
    if (secondParent !== NO_PARENT) parents.push(parentAt(secondParent));
    // The time has 34 bits.
    const highBits = file.int32At(parentsAt + 8) & 0b11;
    const lowBits = file.int32At(parentsAt + 12) >>> 0;
    const seconds = highBits * 2 ** 32 + lowBits;
    return { oid, tree: file.hexAt(treeAt, hashBytes), parents, email: undefined, seconds };
  };
}
