// Escapes control characters. Names and commit subjects come from repositories, and must not be able to
// move the cursor, retitle the window or reorder the text on a terminal.

const ESCAPE = '\u001b';
/** Control characters, and the marks that change the direction of text. */
const CONTROL = /[\p{Cc}\u202a-\u202e\u2066-\u2069]/gu;
/** A sequence that sets a colour or clears the rest of the line, or else any one control character. */
const COLOUR_OR_CONTROL = new RegExp(`(${ESCAPE}\\[[\\d;:]*[mK])|${CONTROL.source}`, 'gu');
const NAMED_ESCAPES: Record<string, string> = { '\n': '\\n', '\t': '\\t', '\r': '\\r' };

function hexCode(character: string, digits: number): string {
  return character.charCodeAt(0).toString(16).padStart(digits, '0');
}

function escapeCharacter(character: string): string {
  const named = NAMED_ESCAPES[character];
  if (named) return named;
  return character <= '\u00ff' ? `\\x${hexCode(character, 2)}` : `\\u${hexCode(character, 4)}`;
}

/** Makes text safe to show as one line, by spelling out every control character. */
export function printable(text: string): string {
  return text.replace(CONTROL, escapeCharacter);
}

/** A progress meter redraws its line after a carriage return. Only the last state of that line is of use. */
function lastStateOf(line: string): string {
  const withoutEnding = line.replace(/\r$/, '');
  return withoutEnding.slice(withoutEnding.lastIndexOf('\r') + 1);
}

/** Makes another program's output safe to show. Its lines and tabs stay, and its colours if `keepsColour`. */
export function printableOutput(output: string, keepsColour: boolean): string {
  const text = output.split('\n').map(lastStateOf).join('\n');
  return text.replace(COLOUR_OR_CONTROL, (match, colour?: string) => {
    if (colour) return keepsColour ? colour : '';
    return match === '\n' || match === '\t' ? match : escapeCharacter(match);
  });
}

/** Escapes the control characters that `JSON.stringify` leaves as they are. The result is the same JSON. */
export function printableJson(json: string): string {
  return json.replace(CONTROL, (character) =>
    character === '\n' ? character : `\\u${hexCode(character, 4)}`,
  );
}
