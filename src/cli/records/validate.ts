// Checks a record from the input, so that the stages can trust the types of its fields.

import { isObject } from '../../iter/fields.js';

interface FieldType {
  /** Completes the sentence "the field is not …". */
  description: string;
  accepts: (value: unknown) => boolean;
}

/** This is far beyond any path or URL, and short enough for patterns to match quickly. */
const MAX_TEXT_LENGTH = 16384;
/** Records are copied and printed by recursion, which much deeper nesting would overflow. */
const MAX_DEPTH = 200;

export function isShortText(value: unknown): boolean {
  return typeof value === 'string' && value.length <= MAX_TEXT_LENGTH && !value.includes('\0');
}

const TEXT: FieldType = { description: 'a string of up to 16,384 characters', accepts: isShortText };
const TEXT_OR_NULL: FieldType = {
  description: `${TEXT.description}, or null`,
  accepts: (value) => value === null || isShortText(value),
};

/** The fields that some stage reads. Any other field is passed on unchecked. */
const FIELD_TYPES: Record<string, FieldType> = {
  path: TEXT,
  link: TEXT,
  kind: TEXT,
  rel: TEXT_OR_NULL,
  branch: TEXT_OR_NULL,
  remote: TEXT_OR_NULL,
  url: TEXT_OR_NULL,
  id: TEXT_OR_NULL,
  canonical: TEXT_OR_NULL,
  score: { description: 'a number', accepts: (value) => typeof value === 'number' },
  remotes: {
    description: 'an object of URLs',
    accepts: (value) => isObject(value) && Object.values(value).every(isShortText),
  },
  tags: {
    description: 'an array of strings',
    accepts: (value) => Array.isArray(value) && value.every(isShortText),
  },
  error: {
    description: 'a tool and a message',
    accepts: (value) => isObject(value) && isShortText(value.tool) && typeof value.message === 'string',
  },
};
const CHECKED_FIELDS = Object.entries(FIELD_TYPES).map(([field, type]) => ({ field, ...type }));

/**
 * Says why a parsed value is not a record, or returns undefined if it is one. It also deletes each null
 * that does not fit its field, because `jq '{path, link}'` writes null for a field that a record lacks.
 */
export function whyNotRecord(value: unknown): string | undefined {
  if (!isObject(value)) return 'it is neither a record nor a path';
  for (const { field, description, accepts } of CHECKED_FIELDS) {
    if (value[field] === undefined || accepts(value[field])) continue;
    if (value[field] !== null) return `its "${field}" is not ${description}`;
    delete value[field];
  }
  return value.path || value.url ? undefined : 'it has neither a "path" nor a "url"';
}

function isDeeperThan(value: unknown, levels: number): boolean {
  if (typeof value !== 'object' || value === null) return false;
  if (levels === 0) return true;
  for (const member of Object.values(value)) {
    if (isDeeperThan(member, levels - 1)) return true;
  }
  return false;
}

/** Says why a parsed value is nested too deeply to be handled, or returns undefined if it is not. */
export function whyTooDeep(value: unknown): string | undefined {
  return isDeeperThan(value, MAX_DEPTH) ? `it is nested more than ${MAX_DEPTH} deep` : undefined;
}
