const LITTER = new Set(['.DS_Store', '.directory', '.localized', 'Thumbs.db', 'desktop.ini']);

/** Whether a file of this name is what a file manager leaves wherever it goes. */
export function isJunkName(name: string): boolean {
  return LITTER.has(name);
}
