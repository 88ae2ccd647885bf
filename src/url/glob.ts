// Matches one name against a glob as the shell's `case` does: `*`, `?` and `[…]` are special, and every other
// character stands for itself. picomatch turns the glob into a regular expression. Two things are ours:
// we escape what picomatch would take for syntax, and we translate the stars, on which it can take hours.
import picomatch from 'picomatch';

const PARSE_OPTIONS: picomatch.PicomatchOptions = {
  dot: true,
  posix: true,
  literalBrackets: false,
  nonegate: true,
  noglobstar: true,
  fastpaths: false,
};

/**
 * No option of picomatch makes all of these plain. `(x)*` would match `xy`, `[a]+b` would match `aab`, and a
 * dot or slash brings in its rules for paths, by which `./a*` matches `a`.
 */
const SYNTAX_CHARACTERS = /[\\"(){}|+./]/g;

/** In `[]` the second bracket is a member of the set, so the set is never closed. picomatch misses that. */
const UNCLOSED_BRACKET = /\[(?=[!^]?\][^\]]*$)/;

/** These tokens hold rules for paths, such as that a star must match at least one character. */
const PATH_TOKENS = ['bos', 'maybe_slash'];

export function isGlob(text: string): boolean {
  return /[*?[]/.test(text);
}

/** An escape such as `\x28` passes through picomatch unchanged, inside brackets as well. */
function hexEscape(character: string): string {
  return `\\x${character.charCodeAt(0).toString(16)}`;
}

/** The regular expressions for the pieces of a glob before, between and after its stars. */
function piecesOf(glob: string): string[] {
  const escaped = glob.replace(SYNTAX_CHARACTERS, hexEscape).replace(UNCLOSED_BRACKET, hexEscape);
  const pieces = [''];
  for (const { type, value, output } of picomatch.parse(escaped, PARSE_OPTIONS).tokens) {
    if (type === 'star') pieces.push('');
    else if (!PATH_TOKENS.includes(type)) pieces[pieces.length - 1] += output ?? value;
  }
  return pieces;
}

/**
 * Joins the pieces with stars that never backtrack. A piece between two stars can keep its first match, since a
 * later one would only leave less for the rest. JavaScript has no atomic groups, but a lookahead followed by a
 * reference to what it has captured works as one.
 */
function joinWithStars([first = '', ...rest]: string[]): string {
  const last = rest.pop();
  const middle = rest.map((piece, index) => `(?=(?<piece${index}>.*?${piece}))\\k<piece${index}>`);
  return last === undefined ? first : `${first}${middle.join('')}.*${last}`;
}

/** Compiles a glob into a test for names. `*` also matches a slash, as in the branch `fix/login`. */
export function compileGlob(
  glob: string,
  { ignoreCase }: { ignoreCase: boolean },
): (name: string) => boolean {
  try {
    const expression = new RegExp(`^${joinWithStars(piecesOf(glob))}$`, ignoreCase ? 'is' : 's');
    return (name) => expression.test(name);
  } catch {
    // A range such as [z-a] is an error in a regular expression. In a glob it matches nothing.
    return () => false;
  }
}
