import { closeSync, openSync, readSync, rmSync } from 'node:fs';
import { unlessMissing } from '../../files/read.js';
import type { Environment } from '../../process/command.js';

/** The part of an event that we read; git's api-trace2 page describes the format. */
interface TraceEvent {
  event: string;
  sid: string;
  name?: string;
  key?: string;
  child_id?: number;
  child_class?: string;
  argv?: string[];
  msg?: string;
}

const TALKS = /^(?:fetch|clone|ls-remote|push)$/;
const WORKS_LOCALLY = /^(?:merge|rebase|checkout|reset|stash|maintenance|gc)$/;
const MATTERS =
  /^\{"event":"(?:cmd_name|child_start|child_exit|exit|signal|error)"|"negotiated-version"|"unpack_trees"/;
const scratch = Buffer.allocUnsafe(65536);

/** What a git command is doing, by the events that it and its children write to a file. */
export class Trace {
  /** The server has sent its first words, so the login is done. */
  isAnswered = false;
  /** Git has started ssh or a helper. */
  hasDialled = false;
  /** Git's own complaints, for a command whose output we do not see. */
  errors = '';
  readonly #file: string | undefined;
  readonly #talking = new Set<string>();
  readonly #working = new Set<string>();
  /** The processes that have started ssh or a helper, and have had no answer through it. */
  readonly #dialling = new Set<string>();
  readonly #credentialHelpers = new Set<string>();
  #position = 0;
  #unfinished = '';

  /** With no file it learns nothing. */
  constructor(file: string | undefined) {
    this.#file = file;
  }

  get env(): Environment {
    return this.#file
      ? { GIT_TRACE2_EVENT: this.#file, GIT_TRACE2_EVENT_BRIEF: '1', GIT_TRACE2_EVENT_NESTING: '4' }
      : {};
  }

  /** A file for a copy of what ssh says, which goes with the trace. */
  get sshLog(): string | undefined {
    return this.#file && `${this.#file}.ssh`;
  }

  /** False during a merge, checkout or hook. A git that writes no events is taken to be transferring. */
  get isTransferring(): boolean {
    return this.#position === 0 || (this.#talking.size > 0 && this.#working.size === 0);
  }

  /** No connection of the command is still waiting for its server's first words. */
  get isAllAnswered(): boolean {
    return this.isAnswered && this.#dialling.size === 0;
  }

  get isAskingHelper(): boolean {
    return this.#credentialHelpers.size > 0;
  }

  /** Takes in the new events, and tells whether there were any. */
  update(): boolean {
    const before = this.#position;
    const descriptor = unlessMissing(() => openSync(this.#file ?? '', 'r'));
    if (descriptor === undefined) return false;
    for (let length = 1; length > 0; this.#position += length) {
      length = readSync(descriptor, scratch, 0, scratch.length, this.#position);
      const lines = (this.#unfinished + scratch.toString('utf8', 0, length)).split('\n');
      this.#unfinished = lines.pop() ?? '';
      for (const line of lines) if (MATTERS.test(line)) this.#note(line);
    }
    closeSync(descriptor);
    return this.#position > before;
  }

  close(): void {
    for (const file of [this.#file, this.sshLog]) if (file) rmSync(file, { force: true });
  }

  #note(line: string): void {
    let parsed: TraceEvent;
    try {
      parsed = JSON.parse(line);
    } catch {
      // A full disk cuts lines short.
      return;
    }
    const { event, sid, name = '', child_id: id, child_class: kind = '' } = parsed;
    if (event === 'cmd_name' && TALKS.test(name)) this.#talking.add(sid);
    else if (event === 'cmd_name' && WORKS_LOCALLY.test(name)) this.#working.add(`${sid} `);
    else if (event === 'child_start' && kind === 'hook') this.#working.add(`${sid} ${id}`);
    else if (event === 'child_start' && /^(?:transport\/|remote-)/.test(kind)) {
      this.hasDialled = true;
      this.#dialling.add(sid);
    } else if (event === 'child_start' && parsed.argv?.[0]?.endsWith(' get'))
      this.#credentialHelpers.add(`${sid} ${id}`);
    else if (event === 'child_exit')
      for (const set of [this.#working, this.#credentialHelpers]) set.delete(`${sid} ${id}`);
    else if (event === 'region_enter') this.#working.add(`${sid} checkout`);
    else if (event === 'region_leave') this.#working.delete(`${sid} checkout`);
    else if (event === 'error') this.errors += `${parsed.msg}\n`;
    else if (event === 'data' && parsed.key === 'negotiated-version') {
      this.isAnswered = true;
      // Over http it is the helper, a child, that hears the answer.
      for (const each of this.#dialling) if (sid.startsWith(each)) this.#dialling.delete(each);
    } else if (event === 'exit' || event === 'signal') {
      this.#dialling.delete(sid);
      this.#talking.delete(sid);
      for (const work of this.#working) if (work.startsWith(`${sid} `)) this.#working.delete(work);
    }
  }
}
