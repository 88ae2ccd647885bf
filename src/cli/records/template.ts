import { allFields, isObject } from '../../iter/fields.js';
import { Problem } from '../../problem.js';
import type { RepoRecord } from '../../record/record.js';
import { isOptionalField } from '../../tool-list.js';
import { didYouMean } from '../arguments/suggest.js';

const TOKEN = /\{([\p{L}\p{N}_.-]+)\}|\{\{|\}\}|\\[tn\\]/gu;
const LITERALS: Record<string, string> = { '{{': '{', '}}': '}', '\\t': '\t', '\\n': '\n', '\\\\': '\\' };

function textOf(value: unknown): string {
  if (Array.isArray(value)) return value.map(textOf).join(',');
  return isObject(value) ? JSON.stringify(value) : String(value ?? '');
}

/**
 * Makes the function that fills a `--format` template. The first record without an error shows which
 * fields there are. `show` has the last word on each value.
 */
export function compileTemplate(
  template: string,
  show: (text: string, field: string) => string,
): (record: RepoRecord) => string {
  const wanted = new Set([...template.matchAll(TOKEN)].flatMap(([, field]) => field ?? []));
  let isChecked = false;

  function valuesIn(record: RepoRecord): Map<string, unknown> {
    const values = new Map<string, unknown>();
    for (const { path, value } of allFields(record)) {
      if (wanted.has(path.join('.')) && values.set(path.join('.'), value).size === wanted.size) break;
    }
    return values;
  }

  function check(record: RepoRecord, values: Map<string, unknown>): void {
    const unknown = [...wanted].find((field) => !values.has(field) && !isOptionalField(field));
    if (unknown === undefined) return;
    const fields = [...allFields(record)].map(({ path }) => path.join('.'));
    const suggestion = didYouMean(unknown, fields);
    const message = `unknown field {${unknown}};${suggestion} ${suggestion ? 'The' : 'the'} fields are: ${fields.join(', ')}`;
    throw new Problem('arguments', message);
  }

  return (record) => {
    const values = valuesIn(record);
    if (!isChecked && !record.error) check(record, values);
    isChecked ||= !record.error;
    return template.replace(TOKEN, (token, field?: string) =>
      field === undefined ? (LITERALS[token] ?? token) : show(textOf(values.get(field)), field),
    );
  };
}
