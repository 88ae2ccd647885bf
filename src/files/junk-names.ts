// The names of the files that Finder, Dolphin and Windows Explorer leave in every folder that they show.

const JUNK_NAMES = new Set(['.DS_Store', '.directory', '.localized', 'Thumbs.db', 'desktop.ini']);

export function isJunkName(name: string): boolean {
  return JUNK_NAMES.has(name);
}
