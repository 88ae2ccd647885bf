// The shell loop as the oracle: it and our commands run on a terminal, from the same state, against the same servers.
import { spawn } from 'node:child_process';
import http from 'node:http';
import net from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, onTestFinished } from 'vitest';
import type { World } from './world.js';

export const loopOf = (git: string) => `for d in root/*; do git -C $d ${git}; done`;
export const EXEC = 'gg-scan | gg-exec git pull';
export const PULL = 'ggman pull';
const PROMPT = /[^\n]*(?:password|passphrase|username|yes\/no|unlock)[^\n]*[:?] $/i;

export type Situation = {
  /** What the person types at the `nth` prompt of a run, counted from 0. */
  answer?: (prompt: string, nth: number, screen: string) => string;
  /** What must be on the screen, of the loop too. */
  shows?: (string | RegExp)[];
  /** How many clones the loop updates. */
  pulled: number;
  /** The most that we may ask, where that is less than the loop does. */
  asks?: number;
  /** Runs before each command. */
  reset?: () => unknown;
  /** What must come to no more than for the loop, such as how often a secret was sent. */
  cost?: () => number;
  loop?: string;
  ours?: string[];
  env?: World['env'];
  hasTerminal?: boolean;
};

export async function play(
  world: World,
  command: string,
  { answer, env, hasTerminal = true }: Partial<Situation>,
) {
  const running = world.start(command, { terminal: hasTerminal ? 200 : undefined, env });
  const prompts: string[] = [];
  let seen = 0;
  running.child.stdout.on('data', () => {
    const [prompt] = PROMPT.exec(running.out.slice(seen)) ?? [];
    if (!prompt) return;
    seen = running.out.length;
    running.type(`${answer?.(prompt, prompts.length, running.out) ?? ''}\r`);
    prompts.push(prompt);
  });
  const hasEnded = await Promise.race([
    running.ended.then(() => true),
    sleep(240_000, false, { ref: false }),
  ]);
  const screen = running.out + running.err;
  if (!hasEnded) throw new Error(`${command} hangs:\n${screen}`);
  return { prompts, screen };
}

/** We must finish what the loop finishes, ask and send no more, and show what it shows. */
export async function expectNoWorseThanLoop(world: World, situation: Situation) {
  const { pulled, asks, shows = [], loop = loopOf('pull'), ours = [EXEC, PULL] } = situation;
  await world.finish('cp -a root pristine');
  const measure = async (command: string) => {
    await world.finish('rm -rf root; cp -a pristine root');
    await situation.reset?.();
    const { prompts, screen } = await play(world, command, situation);
    const done = await world.finish(
      'for d in root/*; do [ -e $d/news ] && ! [ -e $d/.git/rebase-merge ] && echo; done',
    );
    for (const text of shows) expect(screen, command).toMatch(text);
    return { pulled: done.out.length, asked: prompts.length, cost: situation.cost?.() ?? 0, screen };
  };
  const oracle = await measure(loop);
  expect(oracle.pulled, oracle.screen).toBe(pulled);
  const screens: string[] = [];
  for (const command of ours) {
    const { screen, ...we } = await measure(command);
    const why = `${command}:\n${screen}`;
    expect(we.pulled, why).toBeGreaterThanOrEqual(pulled);
    expect(we.asked, why).toBeLessThanOrEqual(Math.min(oracle.asked, asks ?? Number.POSITIVE_INFINITY));
    expect(we.cost, why).toBeLessThanOrEqual(oracle.cost);
    screens.push(screen);
  }
  return screens;
}

/** Serves on loopback until the test ends. Gives the port. */
export async function listen(server: net.Server) {
  const sockets = new Set<net.Socket>();
  server.on('connection', (socket) => sockets.add(socket.on('error', () => {})));
  await new Promise<void>((resolve) => server.listen(0, '127.0.0.1', resolve));
  onTestFinished(() => {
    for (const socket of sockets) socket.destroy();
    server.close();
  });
  return (server.address() as net.AddressInfo).port;
}

/** Passes TCP on to a port. `pass` sees each piece from the server first, and may hold it back or cut the line. */
export function startRelay(port: number, pass: (piece: Buffer, client: net.Socket) => unknown) {
  return listen(
    net.createServer(async (client) => {
      const server = net.connect(port, '127.0.0.1').on('error', () => {});
      client.on('close', () => server.destroy()).pipe(server);
      try {
        for await (const piece of server) if ((await pass(piece, client)) !== false) client.write(piece);
      } catch {
        // The line was cut.
      }
      client.end();
    }),
  );
}

type Request = { name: string; login: string | undefined; response: http.ServerResponse; path: string };

/** Serves the remote `id` under every `/NAME.git`. `guard` may give a status to answer with instead. */
export async function startGuarded(world: World, id: string, guard: (request: Request) => unknown) {
  world.git('.', 'config', '--global', 'protocol.http.allow', 'always');
  const server = http.createServer(async (request, response) => {
    const [, name = '', path = '', query = ''] = /^\/(.*?)\.git([^?]*)\??(.*)/.exec(request.url ?? '') ?? [];
    const login = request.headers.authorization && atob(request.headers.authorization.slice('Basic '.length));
    const status = await guard({ name, login, response, path });
    if (typeof status === 'number')
      response.writeHead(status, { 'WWW-Authenticate': 'Basic realm="test"' }).end();
    if (response.headersSent || response.destroyed) return;
    const env = {
      ...world.env,
      GIT_HTTP_EXPORT_ALL: '1',
      PATH_TRANSLATED: world.at(`remotes/${id}.git`) + path,
      QUERY_STRING: status === 'dumb' ? '' : query,
      REQUEST_METHOD: request.method,
      REMOTE_USER: 'me',
      CONTENT_TYPE: request.headers['content-type'],
      GIT_PROTOCOL: request.headers['git-protocol'] as string,
    };
    const backend = spawn('git', ['http-backend'], { env, stdio: ['pipe', 'pipe', 'ignore'] });
    request.pipe(backend.stdin).on('error', () => {});
    let head: Buffer | undefined = Buffer.alloc(0);
    for await (const piece of backend.stdout) {
      if (!head) {
        response.write(piece);
        continue;
      }
      head = Buffer.concat([head, piece]);
      const end = head.indexOf('\r\n\r\n');
      if (end < 0) continue;
      const headers = head.toString('latin1', 0, end).split('\r\n');
      const { Status = '200', ...rest } = Object.fromEntries(headers.map((line) => line.split(': ')));
      response.writeHead(Number.parseInt(Status, 10), rest).write(head.subarray(end + 4));
      head = undefined;
    }
    response.end();
  });
  const port = await listen(server);
  return {
    port,
    urlOf: (name: string, user = '') => `http://${user && `${user}@`}127.0.0.1:${port}/${name}.git`,
  };
}

/** Clones of the remote `id` that are one commit behind it, each with its own URL. */
export function behindAt(world: World, id: string, urls: Record<string, string>) {
  world.behind(id, world.remote(id), Object.keys(urls));
  world.sh(
    Object.entries(urls)
      .map(([name, url]) => `git -C root/${name} config remote.origin.url ${url}`)
      .join(';'),
  );
}
