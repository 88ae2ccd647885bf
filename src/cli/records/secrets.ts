import { isObject } from '../../iter/fields.js';
import { type RepoRecord, URL_FIELDS } from '../../record/record.js';
import { redact, withoutSecrets } from '../../url/login.js';

/** The same value, uncopied, where it holds no secret. */
function cleaned(value: unknown, isUrl: boolean): unknown {
  if (typeof value === 'string') return isUrl ? withoutSecrets(value) : redact(value);
  if (!isObject(value) && !Array.isArray(value)) return value;
  const container = value as Record<string, unknown>;
  let copy: Record<string, unknown> | undefined;
  for (const key of Object.keys(container)) {
    const clean = cleaned(container[key], isUrl || URL_FIELDS.has(key));
    if (clean === container[key]) continue;
    copy ??= structuredClone(container);
    copy[key] = clean;
  }
  return copy ?? value;
}

/** A record from a file or from jq may hold a login in any field. */
export function withoutRecordSecrets(record: RepoRecord): RepoRecord {
  return cleaned(record, false) as RepoRecord;
}
