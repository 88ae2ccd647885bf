// `ggman exec`: gg-exec's stage with the manners of the Go ggman. The program's output is passed on as it is, each path
// goes to standard error, and the first failure stops the run with that program's exit code.
import { postponeOptimiserAfterFirst } from '../../cli/own-process.js';
import type { Session } from '../../cli/session.js';
import type { Output } from '../../cli/terminal/output.js';
import { printableOutput } from '../../cli/terminal/printable.js';
import { countRepositories } from '../../cli/views/table.js';
import { drain, pipe } from '../../iter/pipe.js';
import { type FoundRecord, nameOf, type RepoRecord } from '../../record/record.js';
import { classicScript, printExecScript } from '../../tools/exec/script.js';
import { type ExecHooks, type ExecOptions, exec, hasFailed } from '../../tools/exec/stage.js';
import { type Command, defineCommand, FILTERS_AFTER_COMMAND } from '../common/command.js';
import { select } from '../common/select.js';

/** The selected repositories. It stays open when the stage stops early, so that the rest can be counted. */
class CountedSelection implements AsyncIterable<FoundRecord> {
  readonly #records: AsyncIterator<FoundRecord>;
  #count = 0;

  constructor(records: AsyncIterable<FoundRecord>) {
    this.#records = records[Symbol.asyncIterator]();
  }

  [Symbol.asyncIterator](): AsyncIterator<FoundRecord> {
    return { next: () => this.#next() };
  }

  async total(): Promise<number> {
    let next = await this.#next();
    while (!next.done) next = await this.#next();
    return this.#count;
  }

  async #next(): Promise<IteratorResult<FoundRecord>> {
    const next = await this.#records.next();
    if (!next.done) this.#count++;
    return next;
  }
}

/** `captured` has a character for each byte. A terminal gets it as text, without control characters that could harm. */
async function passOn(output: Output, captured: string): Promise<void> {
  if (captured === '') return;
  const bytes = Buffer.from(captured, 'latin1');
  if (!output.isTerminal) return output.writeBytes(bytes);
  void output.write(printableOutput(bytes.toString(), output.hasColour));
  await output.flush();
}

async function printCaptured(session: Session, record: RepoRecord): Promise<void> {
  const { stdout = '', stderr = '', truncated } = record.exec ?? {};
  await passOn(session.err, stderr);
  await passOn(session.out, stdout);
  if (truncated)
    session.fail(`${nameOf(record)}: its output was cut at 8 MiB; run without --parallel for all of it`);
}

export const command: Command = defineCommand({
  name: 'ggman exec',
  operands: 'PROGRAM [ARG…]',
  summary: 'Run a program in each repository',
  details:
    "The program runs in one repository at a time, and has the terminal. The first failure stops the run, with that program's exit code. Options end at the program's name.",
  options: {
    parallel: {
      short: 'p',
      value: 'N',
      offer: 'nothing',
      help: 'run N at a time, without input; 0 is no limit',
    },
    force: { short: 'f', help: 'go on after a failure' },
    simulate: { short: 's', help: 'print a bash script that does the same, and run nothing' },
    'no-repo': { short: 'n', help: 'do not print each path on standard error' },
    quiet: { short: 'q', help: 'give the program no input, and drop its output' },
  },
  shared: FILTERS_AFTER_COMMAND,
  passesOn: 'program',
  examples: ['ggman --dirty exec git status -s', 'ggman exec -p 8 -f git gc'],
  async run(session, args, filters) {
    const { context } = session;
    const jobs = args.count('parallel') ?? 1;
    const printsPaths = !args.has('no-repo');
    const isQuiet = args.has('quiet');
    const options: ExecOptions = { command: args.operands, jobs, failFast: !args.has('force') };
    const selected = select(context, filters, { needsDetails: true });
    if (args.has('simulate')) {
      if (jobs !== 1) throw args.problem('a script runs one at a time, so --simulate takes no --parallel;');
      return printExecScript(session, selected, options, classicScript(options, { printsPaths }));
    }

    const printPath = async ({ path = '' }: RepoRecord): Promise<void> => {
      if (printsPaths) await session.say(path);
    };
    const isAttached = jobs === 1 && !isQuiet;
    const hooks: ExecHooks = isAttached
      ? { attach: { input: 'inherit', output: 'inherit' }, onStart: printPath }
      : { outputEncoding: 'latin1' };

    let reached = 0;
    let firstFailure: RepoRecord | undefined;
    const report = async (record: RepoRecord): Promise<void> => {
      reached++;
      if (hasFailed(record)) firstFailure ??= record;
      // A program that ran has its own exit code, whatever else there is to say.
      if (record.exec?.ms) session.exitCode ||= record.exec.code;
      const hasError = session.failOn(record);
      if (hasError && record.exec?.code !== 0) return;
      session.exitCode ||= record.exec?.code ?? 1;
      if (isAttached) return;
      await printPath(record);
      if (!isQuiet) await printCaptured(session, record);
    };

    const selection = new CountedSelection(selected);
    await drain(
      pipe(selection, exec<FoundRecord>(context, options, hooks), postponeOptimiserAfterFirst),
      report,
    );
    if (!firstFailure) return;
    const notReached = (await selection.total()) - reached;
    if (notReached === 0) return;
    const advice = 'to go on after a failure, use "ggman exec --force"';
    session.warn(
      `stopped at the failure in ${nameOf(firstFailure)}, with ${countRepositories(notReached)} not reached; ${advice}`,
    );
  },
});
