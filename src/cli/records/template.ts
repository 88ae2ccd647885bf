// Fills a `--format` template, such as '{id}\t{status.ahead}', from a record.

import { allFields, isObject } from '../../iter/fields.js';
import { Problem } from '../../problem.js';
import type { RepoRecord } from '../../record/record.js';
import { isOptionalField } from '../../tool-list.js';
import { nearestWord } from '../arguments/suggest.js';

/** Matches a field in braces, whose name it captures, or one of the `ESCAPES`. */
const TOKEN = /\{([\p{L}\p{N}_.-]+)\}|\{\{|\}\}|\\[tn\\]/gu;
const ESCAPES: Record<string, string> = { '{{': '{', '}}': '}', '\\t': '\t', '\\n': '\n', '\\\\': '\\' };

function textOf(value: unknown): string {
  if (Array.isArray(value)) return value.map(textOf).join(',');
  return isObject(value) ? JSON.stringify(value) : String(value ?? '');
}

/** Finds the wanted fields by their dotted names. It walks the record, because a key may itself have a dot. */
function findValues(record: RepoRecord, wanted: ReadonlySet<string>): Map<string, unknown> {
  const values = new Map<string, unknown>();
  for (const { path, value } of allFields(record)) {
    const name = path.join('.');
    if (wanted.has(name)) values.set(name, value);
    if (values.size === wanted.size) break;
  }
  return values;
}

function assertFieldsExist(record: RepoRecord, wanted: ReadonlySet<string>): void {
  const fields = [...allFields(record)].map(({ path }) => path.join('.'));
  const unknown = [...wanted].find((field) => !fields.includes(field) && !isOptionalField(field));
  if (unknown === undefined) return;
  const nearest = nearestWord(unknown, fields);
  const lead = nearest === undefined ? 'the' : `did you mean ${nearest}? The`;
  throw new Problem('arguments', `unknown field {${unknown}}; ${lead} fields are: ${fields.join(', ')}`);
}

/**
 * Makes the function that fills the template. That function throws if the first record without an error
 * lacks a field, which is then taken for a typing mistake. Each value passes through `display`.
 */
export function compileTemplate(
  template: string,
  display: (text: string, field: string) => string,
): (record: RepoRecord) => string {
  const wanted = new Set([...template.matchAll(TOKEN)].flatMap(([, field]) => field ?? []));
  let areFieldsChecked = false;

  return (record) => {
    if (!areFieldsChecked && !record.error) {
      assertFieldsExist(record, wanted);
      areFieldsChecked = true;
    }
    const values = findValues(record, wanted);
    return template.replace(TOKEN, (token, field?: string) => {
      if (field === undefined) return ESCAPES[token] ?? token;
      return display(textOf(values.get(field)), field);
    });
  };
}
