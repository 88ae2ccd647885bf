import { postponeOptimiserAfterFirst } from '../../cli/own-process.js';
import type { Session } from '../../cli/session.js';
import type { Output } from '../../cli/terminal/output.js';
import { printableOutput } from '../../cli/terminal/printable.js';
import { drain, pipe } from '../../iter/pipe.js';
import { type FoundRecord, nameOf, type RepoRecord } from '../../record/record.js';
import { printExecScript, type ScriptForm } from '../../tools/exec/script.js';
import { type ExecHooks, type ExecOptions, exec } from '../../tools/exec/stage.js';
import { type Command, defineCommand, FILTERS_AFTER_COMMAND } from '../shared/command.js';
import { select } from '../shared/select.js';

/** The script as the Go ggman prints it. */
function classicForm({ failFast }: ExecOptions, announces: boolean): ScriptForm {
  return {
    start: failFast ? ['set -e'] : [],
    each: (folder, line) => [`cd ${folder}`, ...(announces ? [`echo ${folder}`] : []), line],
    end: [],
  };
}

async function printCaptured(session: Session, record: RepoRecord): Promise<void> {
  const { stdout = '', stderr = '', truncated } = record.exec ?? {};
  const streams: [Output, string][] = [
    [session.err, stderr],
    [session.out, stdout],
  ];
  for (const [output, text] of streams) {
    void output.write(output.isTerminal ? printableOutput(text, output.hasColour) : text);
    await output.flush();
  }
  if (truncated)
    session.fail(`${nameOf(record)}: its output was cut at 8 MiB; run without --parallel for all of it`);
}

export const command: Command = defineCommand({
  name: 'ggman exec',
  operands: 'PROGRAM [ARG…]',
  summary: 'Run a program in each repository',
  details:
    "It runs one at a time with the terminal, and stops at the first failure with that exit code. Options end at the program's name.",
  options: {
    parallel: {
      short: 'p',
      value: 'N',
      offer: 'nothing',
      help: 'run N at a time, without input; 0 is no limit',
    },
    force: { short: 'f', help: 'go on after a failure' },
    simulate: { short: 's', help: 'print a bash script instead' },
    'no-repo': { short: 'n', help: 'do not print each path on standard error' },
    quiet: { short: 'q', help: 'give the program no input, and drop its output' },
  },
  shared: FILTERS_AFTER_COMMAND,
  passesOn: 'program',
  examples: ['ggman --dirty exec git status -s', 'ggman exec -p 8 -f git gc'],
  async run(session, args, filters) {
    const { context } = session;
    const jobs = args.count('parallel') ?? 1;
    const [announces, isQuiet] = [!args.has('no-repo'), args.has('quiet')];
    const options: ExecOptions = { command: args.operands, jobs, failFast: !args.has('force') };
    const records = select(context, filters, { needsDetails: true });
    if (args.has('simulate')) {
      if (jobs !== 1) throw args.problem('a script runs one at a time, so --simulate takes no --parallel;');
      return printExecScript(session, records, options, classicForm(options, announces));
    }

    const announce = async ({ path = '' }: RepoRecord): Promise<unknown> => announces && session.say(path);
    const isAttached = jobs === 1 && !isQuiet;
    const hooks: ExecHooks = isAttached
      ? { attach: { input: 'inherit', output: 'inherit' }, onStart: announce }
      : {};
    return drain(
      pipe(records, exec<FoundRecord>(context, options, hooks), postponeOptimiserAfterFirst),
      async (record) => {
        // A program that ran has its own exit code, whatever else there is to say.
        if (record.exec?.ms) session.exitCode ||= record.exec.code;
        if (session.failOn(record) && record.exec?.code !== 0) return;
        if (!isAttached) await announce(record);
        session.exitCode ||= record.exec?.code ?? 1;
        if (!isAttached && !isQuiet) await printCaptured(session, record);
      },
    );
  },
});
