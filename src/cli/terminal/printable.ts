// Names and subjects come from repositories, and must not be able to drive the terminal.

const ESCAPE = '\u001b';
const CONTROL = /[\p{Cc}\u202a-\u202e\u2066-\u2069]/gu;
const COLOUR_OR_LAYOUT = new RegExp(`(${ESCAPE}\\[[\\d;:]*[mK]|[\\n\\t])`);

function escaped(character: string): string {
  const code = character.charCodeAt(0);
  const named = { '\n': '\\n', '\t': '\\t', '\r': '\\r' }[character];
  return named ?? (code < 256 ? `\\x${code.toString(16).padStart(2, '0')}` : `\\u${code.toString(16)}`);
}

/** One line of text, with every control character spelt out. */
export function printable(text: string): string {
  return text.replace(CONTROL, escaped);
}

/** A program's output: its lines, tabs and perhaps colours stay. Of a line that redraws itself, the last form does. */
export function printableOutput(output: string, keepsColour: boolean): string {
  return output
    .split('\n')
    .map((line) => line.replace(/\r$/, ''))
    .map((line) => line.slice(line.lastIndexOf('\r') + 1))
    .join('\n')
    .split(COLOUR_OR_LAYOUT)
    .map((part, index) => (index % 2 === 0 ? printable(part) : part.length === 1 || keepsColour ? part : ''))
    .join('');
}

/** `JSON.stringify` leaves some control characters as they are. */
export function printableJson(json: string): string {
  return json.replace(CONTROL, (character) =>
    character === '\n' ? character : `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}
