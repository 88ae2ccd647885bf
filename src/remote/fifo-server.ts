// The private folder of a run, and the pipes in it through which our scripts inside git talk with us.
import { closeSync, constants, openSync, rmSync, writeSync } from 'node:fs';
import { Socket } from 'node:net';
import { messageOf } from '../problem.js';
import type { Environment } from '../process/command.js';
import type { Processes } from '../process/processes.js';
import { quote } from '../process/quote.js';

/** A socket's path may have 103 bytes, of which ssh takes 17 for itself. No character may need quoting. */
const USABLE_PARENT = /^\/[\w./-]{1,60}$/;

/**
 * `call TOPIC` begins a conversation. `say` sends its arguments, and gets a line of shell code in `$reply`.
 * That is empty where we have ended, as for a hook in the background: the script is then on its own.
 * `printf` and `read` are part of the shell, so a secret is in no file and in no argument.
 */
export const CLIENT = `reply=
call() {
  [ -p "$office/bell" ] && command -p mkfifo "$office/$$.in" "$office/$$.out" 2>/dev/null &&
    exec 3<>"$office/$$.in" 4<>"$office/$$.out" && echo "$$ $caller $1" 1<>"$office/bell"
}
say() { printf '%s\\0' $# "$@" >&3; IFS= read -r reply <&4; }`;

/** Sends the script a reply, and gives what it says next; undefined once its command has ended. */
export type Ask = (reply: string) => Promise<string[] | undefined>;
/** Gives the last reply. */
export type Listener = (topic: string, words: string[], ask: Ask) => Promise<string>;

/** Open for writing too, a pipe does not end when its writer leaves. */
const openPipe = (path: string): number => openSync(path, constants.O_RDWR | constants.O_NONBLOCK);

function readPipe(path: string, end: string, take: (words: string[]) => void): Socket {
  let words = [''];
  const pipe = new Socket({ fd: openPipe(path), writable: false }).setEncoding('utf8').on('error', () => {});
  return pipe.unref().on('data', (chunk: string) => {
    words = (words.join(end) + chunk).split(end);
    take(words);
  });
}

export class FifoServer {
  readonly #callers = new Map<string, { listener: Listener; hangUps: (() => void)[] }>();
  /** Where no temporary folder will do, the scripts find no bell, and are on their own. */
  #folder = '/dev/null';
  #bell: Socket | undefined;
  #count = 0;

  async open(processes: Processes, env: Environment): Promise<this> {
    for (const parent of [env.XDG_RUNTIME_DIR, env.TMPDIR, '/tmp', '/var/tmp']) {
      if (this.#bell || !parent || !USABLE_PARENT.test(parent)) continue;
      try {
        const cwd = processes.privateFolder(parent);
        processes.reaper.add(`rm ${cwd}/bell; for to in ${cwd}/*.out; do [ -p $to ] && echo 1<>$to; done`);
        await processes.capture({ program: '/bin/sh', args: ['-c', 'command -p mkfifo bell'], cwd });
        this.#bell = readPipe(`${cwd}/bell`, '\n', (lines) => {
          for (const line of lines.splice(0, lines.length - 1)) this.#answer(line.split(' '));
        });
        this.#folder = cwd;
      } catch {
        // The next one may do.
      }
    }
    return this;
  }

  newPath(): string {
    return `${this.#folder}/_${this.#count++}`;
  }

  /** Serves the scripts that begin with `address`, until `stop`. */
  listen(listener: Listener): { address: string; stop: () => void } {
    const [id, hangUps]: [string, (() => void)[]] = [String(this.#count++), []];
    this.#callers.set(id, { listener, hangUps });
    const stop = (): void => {
      this.#callers.delete(id);
      for (const hangUp of hangUps) hangUp();
    };
    return { address: `office=${this.#folder} caller=${id}`, stop };
  }

  close(): void {
    this.#bell?.destroy();
  }

  #answer([pid, id = '', topic = '']: string[]): void {
    const [path, caller] = [`${this.#folder}/${pid}`, this.#callers.get(id)];
    const output = openPipe(`${path}.out`);
    const hangUp = (reply = ''): void => {
      if (input.destroyed) return;
      for (const end of ['in', 'out']) rmSync(`${path}.${end}`, { force: true });
      writeSync(output, `${reply}\n`);
      closeSync(output);
      input.destroy();
      hear(undefined);
    };
    const ask: Ask = async (reply) => {
      if (input.destroyed) return undefined;
      writeSync(output, `${reply}\n`);
      return new Promise((resolve) => (hear = resolve));
    };
    const complain = (error: unknown): string =>
      `printf '%s\\n' ${quote(messageOf(error).replaceAll('\n', ' '))} >&2; exit 255`;
    let hear = (words: string[] | undefined): unknown =>
      words && caller?.listener(topic, words, ask).catch(complain).then(hangUp);
    const input = readPipe(`${path}.in`, '\0', (words) => {
      if (words.length > Number(words[0]) + 1) hear(words.splice(0, words.length - 1).slice(1));
    });
    if (caller) caller.hangUps.push(hangUp);
    else hangUp();
  }
}
