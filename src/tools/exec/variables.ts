import { allFields } from '../../iter/fields.js';
import { type RepoRecord, URL_FIELDS } from '../../record/record.js';
import { redact, withoutSecrets } from '../../url/login.js';

// The environment and the arguments share a limit of the system's.
const LONGEST_VALUE = 4096;
const LONGEST_NAME = 128;
const MOST_VARIABLES = 100;

/** A record's short scalar fields as `GG_*` variables. Null is an empty value. */
export function variablesOf(record: RepoRecord): Record<string, string> {
  const variables: [string, string][] = [];
  for (const { path, value } of allFields(record)) {
    if ((typeof value === 'object' && value !== null) || value === undefined || path[0] === 'exec') continue;
    const name = `GG_${path.join('_').toUpperCase().replace(/\W/g, '_')}`;
    const text = String(value ?? '');
    if (text.length > LONGEST_VALUE || name.length > LONGEST_NAME || text.includes('\0')) continue;
    const isUrl = URL_FIELDS.has(path[0] ?? '');
    if (variables.push([name, isUrl ? withoutSecrets(text) : redact(text)]) >= MOST_VARIABLES) break;
  }
  return Object.fromEntries(variables);
}
