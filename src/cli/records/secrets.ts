// Removes credentials from a record before it is printed. One from a file or from jq may have them in any field.

import { isObject } from '../../iter/fields.js';
import { type RepoRecord, URL_FIELDS } from '../../record/record.js';
import { redact, withoutSecrets } from '../../url/login.js';

type StringCleaner = (text: string) => string;

/** Almost no record has a secret, so a value is copied only if something in it changes. */
function cleanValue(value: unknown, cleanString: StringCleaner): unknown {
  if (typeof value === 'string') return cleanString(value);
  if (!isObject(value) && !Array.isArray(value)) return value;

  const original = value as Record<string, unknown>;
  let copy: Record<string, unknown> | undefined;
  for (const key of Object.keys(original)) {
    // A field that holds URLs is cleaned in every URL syntax. Other text is only searched for URLs.
    const member = cleanValue(original[key], URL_FIELDS.has(key) ? withoutSecrets : cleanString);
    if (member === original[key]) continue;
    copy ??= structuredClone(original);
    copy[key] = member;
  }
  return copy ?? original;
}

export function withoutRecordSecrets(record: RepoRecord): RepoRecord {
  return cleanValue(record, redact) as RepoRecord;
}
