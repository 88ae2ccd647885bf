// `--simulate`: printing a bash script instead of running the program.
import type { Session } from '../../cli/session.js';
import { messageOf } from '../../problem.js';
import { commandLine, quote } from '../../process/quote.js';
import { nameOf, type RepoRecord } from '../../record/record.js';
import { type ExecOptions, folderOf, wordsOf } from './stage.js';
import { variablesOf } from './variables.js';

/** The lines of a script: before, for each repository, and after. `folder` and `command` are already quoted. */
export interface ScriptTemplate {
  start: string[];
  each: (folder: string, command: string, record: RepoRecord) => string[];
  end: string[];
}

/** The script of gg-exec. It sets the same variables, and ends with the same exit code. */
export function equivalentScript({ failFast }: ExecOptions): ScriptTemplate {
  const onFailure = failFast ? 'exit 1' : 'failed=1';
  return {
    start: ['failed=0'],
    each(folder, command, record) {
      const assignments = Object.entries(variablesOf(record)).map(
        ([name, value]) => `${name}=${quote(value)}`,
      );
      return [`cd ${folder} &&`, `${assignments.join(' ')} \\`, `${command} || ${onFailure}`];
    },
    end: ['exit $failed'],
  };
}

/** The script of `ggman exec`, as the Go ggman prints it. */
export function classicScript(
  { failFast }: ExecOptions,
  { printsPaths }: { printsPaths: boolean },
): ScriptTemplate {
  return {
    start: failFast ? ['set -e'] : [],
    each: (folder, command) => [`cd ${folder}`, ...(printsPaths ? [`echo ${folder}`] : []), command],
    end: [],
  };
}

export async function printExecScript(
  session: Session,
  records: AsyncIterable<RepoRecord>,
  options: ExecOptions,
  template: ScriptTemplate,
): Promise<void> {
  const { out, context } = session;
  const timeLimit = options.timeoutSeconds ? ['timeout', String(options.timeoutSeconds)] : [];
  const command = commandLine([...timeLimit, ...wordsOf(options)]);
  await out.lines(['#!/bin/bash', ...template.start, '']);
  for await (const record of records) {
    try {
      const folder = quote(folderOf(context, record));
      await out.lines([...template.each(folder, command, record), '']);
    } catch (error) {
      session.fail(`${nameOf(record)}: ${messageOf(error)}`);
    }
  }
  await out.lines(template.end);
}
