import picomatch from 'picomatch';

const TOKEN = /\*+|\?|\[[!^]?\]?(?:\[:[a-z]+:\]|[^\]])*\]|./gsu;

const BRACKET_OPTIONS: picomatch.PicomatchOptions = { posix: true, literalBrackets: false, fastpaths: false };

export function isGlob(text: string): boolean {
  return /[*?[]/.test(text);
}

function sourceOf(token: string): string {
  if (token === '?') return '[^/]';
  if (!token.startsWith('[') || token.length === 1) return token.replace(/[$()+.[\\\]^{|}]/, '\\$&');
  return picomatch.parse(token.replace(/^\[!/, '[^'), BRACKET_OPTIONS).output;
}

/**
 * A test for one name against a glob of `*`, `?` and `[…]`; every other character is itself.
 * Each run between two stars takes its first match for good, so no number of stars makes it slow.
 */
export function compileGlob(
  glob: string,
  { ignoreCase }: { ignoreCase: boolean },
): (name: string) => boolean {
  const runs = [''];
  for (const token of glob.match(TOKEN) ?? []) {
    if (token.startsWith('*')) runs.push('');
    else runs[runs.length - 1] += sourceOf(token);
  }
  const source = runs.map((run, index) => {
    if (index === 0) return run;
    return index === runs.length - 1 ? `.*${run}` : `(?=(?<r${index}>.*?${run}))\\k<r${index}>`;
  });
  try {
    const expression = new RegExp(`^${source.join('')}$`, ignoreCase ? 'is' : 's');
    return (name) => expression.test(name);
  } catch {
    // A range such as [z-a] holds no character.
    return () => false;
  }
}
