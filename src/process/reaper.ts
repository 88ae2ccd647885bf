import { spawn } from 'node:child_process';
import type { Socket } from 'node:net';
import type { Environment } from './command.js';
import { quote } from './quote.js';

/** Each duty is a variable. When its input ends, the shell carries out those that are left, last first. */
const PROGRAM = `last=0
reap() { while [ "$last" -gt 0 ]; do eval "duty=\\\${duty$last-}"; eval "$duty"; last=$((last - 1)); done; }
trap reap EXIT
`;

/**
 * A small `sh` that tidies up after us, however we end: its input is a pipe that only we hold, and it has
 * a session of its own, so neither SIGKILL nor a host program's Ctrl-C takes it along.
 */
export class Reaper {
  readonly #env: Environment;
  #shell: { input: Socket; ended: Promise<unknown>; ref: () => void } | undefined;
  #duties = 0;

  constructor(env: Environment) {
    this.#env = env;
  }

  /** Has a shell script run at the end. The function that it gives takes that back. */
  add(script: string): () => void {
    const number = ++this.#duties;
    this.#send(`duty${number}=${quote(script)}; last=${number}`);
    return () => this.#send(`unset duty${number}`);
  }

  /** Carries out the duties now. */
  async close(): Promise<void> {
    this.#shell?.ref();
    this.#shell?.input.end();
    await this.#shell?.ended;
  }

  #send(line: string): void {
    if (!this.#shell) {
      const env = { PATH: `/usr/bin:/bin:${this.#env.PATH ?? ''}` };
      const child = spawn('/bin/sh', [], {
        cwd: '/',
        env,
        detached: true,
        stdio: ['pipe', 'ignore', 'ignore'],
      });
      const ended = new Promise((resolve) => child.once('exit', resolve).once('error', resolve));
      // With no file descriptor to spare there is no reaper, and no stream either.
      if (!child.stdin) return;
      const input = child.stdin.on('error', () => {}) as Socket;
      child.unref();
      input.unref().write(PROGRAM);
      this.#shell = { input, ended, ref: () => child.ref() };
    }
    if (this.#shell.input.writable) this.#shell.input.write(`${line}\n`);
  }
}

/** The duty that ends a process, with its group where it leads one. */
export function killing(pid: number): string {
  return `kill -s TERM -- -${pid} || kill -s TERM ${pid}`;
}
