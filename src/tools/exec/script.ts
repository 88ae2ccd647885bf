import type { Session } from '../../cli/session.js';
import { messageOf } from '../../problem.js';
import { commandLine, quote } from '../../process/quote.js';
import { nameOf, type RepoRecord } from '../../record/record.js';
import { type ExecOptions, folderOf, wordsOf } from './stage.js';
import { variablesOf } from './variables.js';

/** The lines of a bash script: before, for each repository, and after. `folder` is quoted. */
export interface ScriptForm {
  start: string[];
  each: (folder: string, command: string, record: RepoRecord) => string[];
  end: string[];
}

/** It sets the same variables and ends with the same exit code as gg-exec. */
export function exactForm({ failFast }: ExecOptions): ScriptForm {
  return {
    start: ['failed=0'],
    each(folder, command, record) {
      const assignments = Object.entries(variablesOf(record)).map(
        ([name, value]) => `${name}=${quote(value)}`,
      );
      return [
        `cd ${folder} &&`,
        `${assignments.join(' ')} \\`,
        `${command} || ${failFast ? 'exit 1' : 'failed=1'}`,
      ];
    },
    end: ['exit $failed'],
  };
}

/** Prints the script that does what the exec stage would. */
export async function printExecScript(
  session: Session,
  records: AsyncIterable<RepoRecord>,
  options: ExecOptions,
  form: ScriptForm,
): Promise<void> {
  const { out, context } = session;
  const limit = options.timeoutSeconds ? ['timeout', String(options.timeoutSeconds)] : [];
  const command = commandLine([...limit, ...wordsOf(options)]);
  await out.lines(['#!/bin/bash', ...form.start, '']);
  for await (const record of records) {
    try {
      await out.lines([...form.each(quote(folderOf(context, record)), command, record), '']);
    } catch (error) {
      session.fail(`${nameOf(record)}: ${messageOf(error)}`);
    }
  }
  await out.lines(form.end);
}
