// Cleaning up after a run, also one that was killed.
import { type ChildProcess, spawn } from 'node:child_process';
import type { Socket } from 'node:net';
import type { Environment } from './command.js';
import { quote } from './quote.js';
import reaperScript from './reaper.sh';

interface ReaperShell {
  child: ChildProcess;
  input: Socket;
  ended: Promise<unknown>;
}

/**
 * A small `sh` that cleans up after us, however we end. Its input is a pipe that only we hold, and it has
 * a session of its own, so neither SIGKILL nor a host program's Ctrl-C takes it along.
 */
export class Reaper {
  readonly #env: Environment;
  #shell: ReaperShell | undefined;
  #taskCount = 0;

  constructor(env: Environment) {
    this.#env = env;
  }

  /** Has a shell script run at the end. Returns a function that cancels it. */
  add(script: string): () => void {
    this.#taskCount++;
    const number = this.#taskCount;
    this.#send(`task${number}=${quote(script)}; last_task=${number}`);
    return () => this.#send(`unset task${number}`);
  }

  /** Runs the scripts now, and waits for them. */
  async close(): Promise<void> {
    if (!this.#shell) return;
    this.#shell.child.ref();
    this.#shell.input.end();
    await this.#shell.ended;
  }

  #send(line: string): void {
    this.#shell ??= this.#startShell();
    if (this.#shell?.input.writable) this.#shell.input.write(`${line}\n`);
  }

  #startShell(): ReaperShell | undefined {
    const child = spawn('/bin/sh', [], {
      cwd: '/',
      env: { PATH: `/usr/bin:/bin:${this.#env.PATH ?? ''}` },
      detached: true,
      stdio: ['pipe', 'ignore', 'ignore'],
    });
    const ended = new Promise((resolve) => child.once('exit', resolve).once('error', resolve));
    // With no file descriptor to spare there is no reaper, and no stream either.
    if (!child.stdin) return undefined;
    const input = child.stdin.on('error', () => {}) as Socket;
    child.unref();
    input.unref();
    input.write(reaperScript);
    return { child, input, ended };
  }
}

/** The script that ends a process, with its process group if it leads one. */
export function killScript(pid: number): string {
  return `kill -s TERM -- -${pid} || kill -s TERM ${pid}`;
}
