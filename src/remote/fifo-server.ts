// The named pipes through which our scripts inside git talk to us. They are in a folder that only the user can enter.
//
// A script makes two pipes of its own, `PID.request` and `PID.reply`, and writes a line with its pid and the number
// of its git command to the shared pipe `bell`. We then open those two, and exchange the messages of `messages.ts`.
// They are pipes and not a socket, because a shell cannot open a socket.
import { closeSync, constants, openSync, rmSync, writeSync } from 'node:fs';
import { Socket } from 'node:net';
import { messageOf } from '../problem.js';
import type { Environment } from '../process/command.js';
import type { Processes } from '../process/processes.js';
import {
  END_OF_REQUEST,
  formatReply,
  parseRequest,
  type ScriptReply,
  type ScriptRequest,
} from './messages.js';
import releaseScripts from './scripts/release-scripts.sh';
import type { ScriptAddress } from './scripts.js';

/** A socket's path may have 103 bytes, of which ssh takes 17 for itself. No character may need quoting. */
const USABLE_PARENT = /^\/[\w./-]{1,60}$/;
/** Nothing can be made in here. The scripts find no bell, and so do what git would do without us. */
const NO_FOLDER = '/dev/null';

/** Returns the last reply to a script. Before that, it may exchange more messages through `script`. */
export type RequestHandler = (request: ScriptRequest, script: ScriptConnection) => Promise<ScriptReply>;

/** A pipe that is also open for writing does not end when its writer leaves. */
function openPipe(path: string): number {
  return openSync(path, constants.O_RDWR | constants.O_NONBLOCK);
}

/** Calls `onMessage` with each piece of the pipe's bytes that ends in `terminator`. */
function readMessages(path: string, terminator: string, onMessage: (message: string) => void): Socket {
  const pipe = new Socket({ fd: openPipe(path), writable: false });
  let unfinished = '';
  pipe.setEncoding('latin1');
  pipe.on('error', () => {});
  pipe.on('data', (chunk: string) => {
    const messages = (unfinished + chunk).split(terminator);
    unfinished = messages.pop() ?? '';
    for (const message of messages) onMessage(message);
  });
  return pipe.unref();
}

/** The two pipes of one running script. */
export class ScriptConnection {
  readonly #pathPrefix: string;
  readonly #replies: number;
  readonly #requests: Socket;
  #onMessage: (message: string | undefined) => void = () => {};

  constructor(pathPrefix: string) {
    this.#pathPrefix = pathPrefix;
    this.#replies = openPipe(`${pathPrefix}.reply`);
    this.#requests = readMessages(`${pathPrefix}.request`, END_OF_REQUEST, (message) =>
      this.#onMessage(message),
    );
  }

  /** The script's next request. Undefined if its git command ends first. */
  async receive(): Promise<ScriptRequest | undefined> {
    if (this.#requests.destroyed) return undefined;
    const message = await new Promise<string | undefined>((resolve) => {
      this.#onMessage = resolve;
    });
    return message === undefined ? undefined : parseRequest(message);
  }

  send(reply: ScriptReply): void {
    if (!this.#requests.destroyed) writeSync(this.#replies, formatReply(reply));
  }

  close(lastReply: ScriptReply): void {
    if (this.#requests.destroyed) return;
    // The names go first, so that a later script with the same pid can make them again.
    rmSync(`${this.#pathPrefix}.request`, { force: true });
    rmSync(`${this.#pathPrefix}.reply`, { force: true });
    this.send(lastReply);
    closeSync(this.#replies);
    this.#requests.destroy();
    this.#onMessage(undefined);
  }
}

interface ServedCommand {
  handler: RequestHandler;
  scripts: Set<ScriptConnection>;
}

export class FifoServer {
  readonly #commands = new Map<number, ServedCommand>();
  #folder = NO_FOLDER;
  #bell: Socket | undefined;
  #lastNumber = 0;

  static async open(processes: Processes, env: Environment): Promise<FifoServer> {
    const server = new FifoServer();
    for (const parent of [env.XDG_RUNTIME_DIR, env.TMPDIR, '/tmp', '/var/tmp']) {
      if (!parent || !USABLE_PARENT.test(parent)) continue;
      try {
        await server.#openIn(parent, processes);
        break;
      } catch {
        // The next folder may do.
      }
    }
    return server;
  }

  /** An unused path in the private folder, for a socket or a marker file. It needs no quoting. */
  newPath(): string {
    this.#lastNumber++;
    return `${this.#folder}/_${this.#lastNumber}`;
  }

  /** Serves the scripts that were given `address`. After `stop`, they do what git would do without us. */
  serve(handler: RequestHandler): { address: ScriptAddress; stop: () => void } {
    this.#lastNumber++;
    const commandNumber = this.#lastNumber;
    const scripts = new Set<ScriptConnection>();
    this.#commands.set(commandNumber, { handler, scripts });
    const stop = (): void => {
      this.#commands.delete(commandNumber);
      for (const script of scripts) script.close({ next: 'fall-back' });
    };
    return { address: { folder: this.#folder, commandNumber }, stop };
  }

  close(): void {
    this.#bell?.destroy();
  }

  async #openIn(parent: string, processes: Processes): Promise<void> {
    const folder = processes.privateFolder(parent);
    processes.reaper.add(`gg_folder=${folder}\n${releaseScripts}`);
    await processes.capture({ program: '/bin/sh', args: ['-c', 'command -p mkfifo bell'], cwd: folder });
    this.#bell = readMessages(`${folder}/bell`, '\n', (line) => void this.#answerBell(line));
    this.#folder = folder;
  }

  async #answerBell(line: string): Promise<void> {
    const [pid, commandNumber] = line.split(' ').map(Number);
    const script = new ScriptConnection(`${this.#folder}/${pid}`);
    const command = this.#commands.get(commandNumber ?? 0);
    if (!command) return script.close({ next: 'fall-back' });
    command.scripts.add(script);
    try {
      const request = await script.receive();
      if (request) script.close(await command.handler(request, script));
    } catch (error) {
      script.close({ stderr: messageOf(error), next: 'fail' });
    }
    command.scripts.delete(script);
  }
}
