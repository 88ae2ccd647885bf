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
  readonly #file: string;
  readonly #talking = new Set<string>();
  readonly #working = new Set<string>();
  #position = 0;
  #unfinished = '';

  constructor(file: string) {
    this.#file = file;
  }

  get env(): Environment {
    return { GIT_TRACE2_EVENT: this.#file, GIT_TRACE2_EVENT_BRIEF: '1', GIT_TRACE2_EVENT_NESTING: '4' };
  }

  /** False during a merge, checkout or hook. A git that writes no events is taken to be transferring. */
  get isTransferring(): boolean {
    return this.#position === 0 || (this.#talking.size > 0 && this.#working.size === 0);
  }

  /** Takes in the new events, and tells whether there were any. */
  update(): boolean {
    const before = this.#position;
    const descriptor = unlessMissing(() => openSync(this.#file, 'r'));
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
    rmSync(this.#file, { force: true });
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
    else if (event === 'child_start') this.hasDialled ||= /^(?:transport\/|remote-)/.test(kind);
    else if (event === 'child_exit') this.#working.delete(`${sid} ${id}`);
    else if (event === 'region_enter') this.#working.add(`${sid} checkout`);
    else if (event === 'region_leave') this.#working.delete(`${sid} checkout`);
    else if (event === 'error') this.errors += `${parsed.msg}\n`;
    else if (event === 'data') this.isAnswered ||= parsed.key === 'negotiated-version';
    else if (event === 'exit' || event === 'signal') {
      this.#talking.delete(sid);
      for (const work of this.#working) if (work.startsWith(`${sid} `)) this.#working.delete(work);
    }
  }
}
