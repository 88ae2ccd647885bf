import { isObject } from '../../iter/fields.js';

type Shape = [description: string, fits: (value: unknown) => boolean];

/** Far beyond any path or URL, and short enough to be worked on at once. */
const LONGEST_TEXT = 16384;

export function isText(value: unknown): boolean {
  return typeof value === 'string' && value.length <= LONGEST_TEXT && !value.includes('\0');
}
const TEXT: Shape = ['a string of up to 16,384 characters', isText];
const TEXT_OR_NULL: Shape = [`${TEXT[0]}, or null`, (value) => value === null || isText(value)];

/** The fields that some stage reads. Any other is passed on unseen. */
const SHAPES: [field: string, ...Shape][] = [
  ['path', ...TEXT],
  ['link', ...TEXT],
  ['kind', ...TEXT],
  ['rel', ...TEXT_OR_NULL],
  ['branch', ...TEXT_OR_NULL],
  ['remote', ...TEXT_OR_NULL],
  ['url', ...TEXT_OR_NULL],
  ['id', ...TEXT_OR_NULL],
  ['canonical', ...TEXT_OR_NULL],
  ['score', 'a number', (value) => typeof value === 'number'],
  ['remotes', 'an object of URLs', (value) => isObject(value) && Object.values(value).every(isText)],
  ['tags', 'an array of strings', (value) => Array.isArray(value) && value.every(isText)],
  [
    'error',
    'a tool and a message',
    (value) => isObject(value) && isText(value.tool) && typeof value.message === 'string',
  ],
];

/**
 * Why a parsed value is no record, if it is none. `jq '{path, link}'` writes null for what a record
 * lacks, so a null that does not fit its field is taken off.
 */
export function whyNoRecord(value: unknown): string | undefined {
  if (!isObject(value)) return 'it is neither a record nor a path';
  for (const [field, description, fits] of SHAPES) {
    if (value[field] === undefined || fits(value[field])) continue;
    if (value[field] !== null) return `its "${field}" is not ${description}`;
    delete value[field];
  }
  return value.path || value.url ? undefined : 'it has neither a "path" nor a "url"';
}
