import { readText } from '../../files/read.js';

export interface ReflogEntry {
  /** What the ref was set to. */
  oid: string;
  email: string;
  message: string;
}

/** Oldest first; empty where there is no such log. */
export function readReflog(file: string): ReflogEntry[] {
  return [...(readText(file) ?? '').matchAll(/^\w+ (\w+) [^<\n]*<([^>\n]*)>[^\t\n]*\t?(.*)$/gm)].map(
    ([, oid = '', email = '', message = '']) => ({ oid, email, message }),
  );
}
