// A record's fields as variables for the program: `rel` becomes GG_REL, and `status.dirty` becomes GG_STATUS_DIRTY.
import { allFields } from '../../iter/fields.js';
import { type RepoRecord, URL_FIELDS } from '../../record/record.js';
import { redact, withoutSecrets } from '../../url/login.js';

// The environment and the arguments share a limit of the system's.
const LONGEST_VALUE = 4096;
const LONGEST_NAME = 128;
const MOST_VARIABLES = 100;

/** Only short scalar fields are passed on, and no password. Null becomes an empty value. */
export function variablesOf(record: RepoRecord): Record<string, string> {
  const variables: Record<string, string> = {};
  let count = 0;
  for (const { path, value } of allFields(record)) {
    const topField = path[0] ?? '';
    const isScalar = value === null || (value !== undefined && typeof value !== 'object');
    if (!isScalar || topField === 'exec') continue;
    const name = `GG_${path.join('_').toUpperCase().replace(/\W/g, '_')}`;
    const text = String(value ?? '');
    if (text.length > LONGEST_VALUE || name.length > LONGEST_NAME || text.includes('\0')) continue;
    variables[name] = URL_FIELDS.has(topField) ? withoutSecrets(text) : redact(text);
    count++;
    if (count === MOST_VARIABLES) break;
  }
  return variables;
}
