// The part of git's wire protocol that lists refs (`git help protocol-v2` and `git help protocol-pack`).
//
// All that is sent is a series of packets, each of which starts with its length in four hex digits. The "flush" packet
// 0000 ends a section. A parser here returns undefined for anything that it does not expect, and git then takes over.
import type { Config } from '../../git/disk/config.js';
import { HEADS } from '../../git/ref-names.js';
import { fullNamesOf, type RemoteRefs, refspecsOf, TAGS } from '../remote-refs.js';

export const FLUSH = '0000';
/** Stands between a command and its arguments. */
const DELIMITER = '0001';
const LENGTH_DIGITS = 4;
const V2_ROW =
  /^(?<oid>[0-9a-f]{40}) (?<name>HEAD|refs\/[^ ]+)(?: symref-target:(?<target>[^ ]+))?(?: peeled:(?<peeled>[0-9a-f]{40}))?$/;
const V0_ROW = /^(?<oid>[0-9a-f]{40}) (?<name>[^ \0]+)(?:\0(?<capabilities>.*))?$/;

/** The starts of the refs that a fetch or a sync needs to know: HEAD, tags, and what a refspec takes or a branch tracks. */
export function refPrefixes(config: Config, remote: string): string[] {
  const fetched = refspecsOf(config, remote)
    .filter(({ isNegative }) => !isNegative)
    .flatMap(({ source, isPattern }) => (isPattern ? source.replace(/\*.*/, '') : fullNamesOf(source)));
  const tracked = config
    .named('branch', 'merge')
    .flatMap(({ value }) => (value ? fullNamesOf(value) : []))
    .filter((ref) => !fetched.some((prefix) => ref.startsWith(prefix)));
  return [...new Set(['HEAD', TAGS, ...fetched, ...tracked])];
}

function packet(line: string): string {
  const length = LENGTH_DIGITS + Buffer.byteLength(`${line}\n`);
  return `${length.toString(16).padStart(LENGTH_DIGITS, '0')}${line}\n`;
}

/** The `ls-refs` command of protocol 2. */
export function lsRefsRequest(prefixes: readonly string[]): string {
  const args = ['peel', 'symrefs', ...prefixes.map((prefix) => `ref-prefix ${prefix}`)];
  return packet('command=ls-refs') + DELIMITER + args.map(packet).join('') + FLUSH;
}

/** The lines of each section. Undefined if the data is no series of packets, or breaks off. */
export function parseSections(data: Buffer): string[][] | undefined {
  const sections: string[][] = [];
  let lines: string[] = [];
  let offset = 0;
  while (offset < data.length) {
    const digits = data.toString('latin1', offset, offset + LENGTH_DIGITS);
    if (digits === FLUSH) {
      sections.push(lines);
      lines = [];
      offset += LENGTH_DIGITS;
      continue;
    }
    const length = Number(`0x${digits}`);
    if (!(length > LENGTH_DIGITS)) return undefined;
    lines.push(data.toString('utf8', offset + LENGTH_DIGITS, offset + length).replace(/\n$/, ''));
    offset += length;
  }
  return lines.length === 0 ? sections : undefined;
}

/** Reads the answer to `ls-refs`. */
export function parseLsRefs(lines: readonly string[]): RemoteRefs | undefined {
  const refs = new Map<string, string>();
  let head: string | undefined;
  for (const line of lines) {
    const { oid, name, target, peeled } = V2_ROW.exec(line)?.groups ?? {};
    if (!oid || !name) return undefined;
    refs.set(name, oid);
    if (peeled) refs.set(`${name}^{}`, peeled);
    if (name === 'HEAD' && target?.startsWith(HEADS)) {
      head = target;
      refs.set(target, oid);
    }
  }
  return { refs, head };
}

/** Reads the list of all refs with which a server of the old protocol begins. */
export function parseAdvertisement(lines: readonly string[]): RemoteRefs | undefined {
  const refs = new Map<string, string>();
  let head: string | undefined;
  for (const line of lines) {
    const { oid, name, capabilities } = V0_ROW.exec(line)?.groups ?? {};
    if (!oid || !name) return undefined;
    // An empty repository has a made-up ref, to carry its capabilities.
    if (name === 'HEAD' || name.startsWith('refs/')) refs.set(name, oid);
    if (capabilities) head = /(?:^| )symref=HEAD:(refs\/heads\/[^ ]+)/.exec(capabilities)?.[1];
  }
  return { refs, head };
}
