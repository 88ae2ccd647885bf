import { commandLine, quote } from '../git/process/quote.js';
import { messageOf } from '../problem.js';
import { type ExecOptions, folderOf, wordsOf } from '../tools/exec/exec.js';
import { variablesOf } from '../tools/exec/variables.js';
import { nameOf, type RepoRecord } from '../tools/record.js';
import type { Session } from './session.js';

export interface ScriptStyle {
  /** Print each path before its command. */
  announces: boolean;
  /** Set the `GG_*` variables. */
  setsVariables: boolean;
}

/** Prints the bash script that does what the exec stage would. */
export async function printExecScript(
  session: Session,
  records: AsyncIterable<RepoRecord>,
  options: ExecOptions,
  style: ScriptStyle,
): Promise<void> {
  const { out, context } = session;
  const limit = options.timeoutSeconds ? ['timeout', String(options.timeoutSeconds)] : [];
  const command = commandLine([...limit, ...wordsOf(options)]);
  await out.lines(['#!/bin/bash', ...(options.failFast ? ['set -e'] : []), '']);
  for await (const record of records) {
    try {
      const folder = quote(folderOf(context, record));
      const variables = Object.entries(style.setsVariables ? variablesOf(record) : {});
      const assignments = variables.map(([name, value]) => `${name}=${quote(value)}`).join(' ');
      const announcement = style.announces ? [`echo ${folder}`] : [];
      await out.lines([
        `cd ${folder}`,
        ...announcement,
        ...(assignments ? [`${assignments} \\`] : []),
        command,
        '',
      ]);
    } catch (error) {
      session.fail(`${nameOf(record)}: ${messageOf(error)}`);
    }
  }
}
