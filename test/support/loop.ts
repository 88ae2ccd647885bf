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
export const SYNC = 'ggman sync';
const PROMPT = /[^\n]*(?:password|passphrase|username|yes\/no|unlock)[^\n]*[:?] $/i;
const HANG_MS = 240_000;

export type Situation = {
  /** What the person types at the `nth` prompt of a run, counted from 0. */
  answer?: (prompt: string, nth: number, screen: string) => string | Uint8Array;
  /** What must be on the screen, of the loop too. */
  shows?: (string | RegExp)[];
  /** How many clones the loop updates. */
  pulled: number;
  /** The most that we may ask, where that is less than the loop does. */
  asks?: number;
  /** Runs before each command. */
  reset?: () => unknown;
  /** Runs after each command, the loop too, to make more assertions. */
  check?: (command: string, screen: string) => unknown;
  /** What must come to no more than for the loop, such as how often a secret was sent. */
  cost?: () => number;
  loop?: string;
  ours?: string[];
  env?: World['env'];
  hasTerminal?: boolean;
};

/** Runs a command, and answers its prompts. */
export async function play(
  world: World,
  command: string,
  { answer, env, hasTerminal = true }: Partial<Situation>,
) {
  const running = world.start(command, { terminal: hasTerminal ? 200 : undefined, env });
  const prompts: string[] = [];
  let answeredUpTo = 0;
  running.child.stdout.on('data', () => {
    const prompt = PROMPT.exec(running.out.slice(answeredUpTo))?.[0];
    if (!prompt) return;
    answeredUpTo = running.out.length;
    const typed = answer?.(prompt, prompts.length, running.out) ?? '';
    running.child.stdin.write(Buffer.concat([Buffer.from(typed), Buffer.from('\r')]));
    prompts.push(prompt);
  });
  const hasEnded = await Promise.race([
    running.ended.then(() => true),
    sleep(HANG_MS, false, { ref: false }),
  ]);
  const screen = running.out + running.err;
  if (!hasEnded) throw new Error(`${command} hangs:\n${screen}`);
  return { prompts, screen };
}

/** The clones that have the remote's new file, and are not in the middle of a rebase. */
async function countPulled(world: World) {
  const { out } = await world.finish(`
    for d in root/*; do
      [ -e $d/news ] && ! [ -e $d/.git/rebase-merge ] && echo
    done`);
  return out.length;
}

/** We must finish what the loop finishes, ask and send no more, and show what it shows. Returns our screens. */
export async function expectNoWorseThanLoop(world: World, situation: Situation) {
  const {
    pulled,
    asks = Number.POSITIVE_INFINITY,
    shows = [],
    loop = loopOf('pull'),
    ours = [EXEC, PULL],
  } = situation;
  await world.finish('cp -a root pristine');
  const measure = async (command: string) => {
    await world.finish('rm -rf root; cp -a pristine root');
    await situation.reset?.();
    const { prompts, screen } = await play(world, command, situation);
    for (const text of shows) expect(screen, command).toMatch(text);
    await situation.check?.(command, screen);
    return { pulled: await countPulled(world), asked: prompts.length, cost: situation.cost?.() ?? 0, screen };
  };

  const oracle = await measure(loop);
  expect(oracle.pulled, oracle.screen).toBe(pulled);
  const screens: string[] = [];
  for (const command of ours) {
    const result = await measure(command);
    const context = `${command}:\n${result.screen}`;
    expect(result.pulled, context).toBeGreaterThanOrEqual(pulled);
    expect(result.asked, context).toBeLessThanOrEqual(Math.min(oracle.asked, asks));
    expect(result.cost, context).toBeLessThanOrEqual(oracle.cost);
    screens.push(result.screen);
  }
  return screens;
}

/** Serves on loopback until the test ends. Returns the port. */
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

/** Passes TCP on to a port. `pass` sees each piece from the server first, and may cut the connection or return false. */
export function startRelay(port: number, pass: (piece: Buffer, client: net.Socket) => unknown) {
  const relay = net.createServer(async (client) => {
    const server = net.connect(port, '127.0.0.1').on('error', () => {});
    client.on('close', () => server.destroy()).pipe(server);
    try {
      for await (const piece of server) {
        const verdict = await pass(piece, client);
        if (verdict !== false) client.write(piece);
      }
    } catch {
      // The connection was cut.
    }
    client.end();
  });
  return listen(relay);
}

export type GuardedRequest = {
  /** The NAME in `/NAME.git`. */
  name: string;
  /** "USER:PASSWORD", with a character for each byte. */
  login: string | undefined;
  /** What follows `/NAME.git`. */
  path: string;
  response: http.ServerResponse;
};

/** It may answer itself, or return a status to answer with, or "dumb", or `{ serve: ID }` for another remote. */
export type Guard = (request: GuardedRequest) => unknown;

/** Has `git http-backend` answer a request. */
async function runBackend(request: http.IncomingMessage, response: http.ServerResponse, env: World['env']) {
  const backend = spawn('git', ['http-backend'], { env, stdio: ['pipe', 'pipe', 'ignore'] });
  request.pipe(backend.stdin).on('error', () => {});
  let start = Buffer.alloc(0);
  for await (const piece of backend.stdout) {
    if (response.headersSent) {
      response.write(piece);
      continue;
    }
    start = Buffer.concat([start, piece]);
    const headersEnd = start.indexOf('\r\n\r\n');
    if (headersEnd < 0) continue;
    const headerLines = start.toString('latin1', 0, headersEnd).split('\r\n');
    const { Status = '200', ...headers } = Object.fromEntries(headerLines.map((line) => line.split(': ')));
    response.writeHead(Number.parseInt(Status, 10), headers).write(start.subarray(headersEnd + 4));
  }
  response.end();
}

/** Serves the remote `id` under every `/NAME.git`, wherever `guard` lets a request through. */
export async function startGuarded(world: World, id: string, guard: Guard) {
  world.git('.', 'config', '--global', 'protocol.http.allow', 'always');
  const server = http.createServer(async (request, response) => {
    const { headers, method, url = '' } = request;
    const [, name = '', path = '', query = ''] = /^\/(.*?)\.git([^?]*)\??(.*)/.exec(url) ?? [];
    const login = headers.authorization && atob(headers.authorization.slice('Basic '.length));
    const verdict = await guard({ name, login, response, path });
    if (typeof verdict === 'number')
      response.writeHead(verdict, { 'WWW-Authenticate': 'Basic realm="test"' }).end();
    if (response.headersSent || response.destroyed) return;
    await runBackend(request, response, {
      ...world.env,
      GIT_HTTP_EXPORT_ALL: '1',
      PATH_TRANSLATED: world.at(`remotes/${verdict?.serve ?? id}.git`) + path,
      QUERY_STRING: verdict === 'dumb' ? '' : query,
      REQUEST_METHOD: method,
      REMOTE_USER: 'me',
      CONTENT_TYPE: headers['content-type'],
      GIT_PROTOCOL: headers['git-protocol'] as string,
    });
  });
  const port = await listen(server);
  return {
    port,
    urlOf: (name: string, user = '') => `http://${user && `${user}@`}127.0.0.1:${port}/${name}.git`,
  };
}

/** A web proxy that wants `login`, and leads to the server on `targetPort` alone. Returns its own port. */
export function startProxy(login: string, targetPort: number) {
  const proxy = http.createServer((request, response) => {
    const { 'proxy-authorization': given, ...headers } = request.headers;
    if (given !== `Basic ${btoa(login)}`) {
      response.writeHead(407, { 'Proxy-Authenticate': 'Basic realm="proxy"' }).end();
      return;
    }
    const { pathname, search } = new URL(request.url ?? '');
    const target = {
      host: '127.0.0.1',
      port: targetPort,
      path: pathname + search,
      method: request.method,
      headers,
    };
    const forwarded = http.request(target, (answer) =>
      answer.pipe(response.writeHead(answer.statusCode ?? 502, answer.headers)),
    );
    request.pipe(forwarded).on('error', () => response.destroy());
  });
  return listen(proxy);
}

/** Clones of the remote `id` that are one commit behind it, each with its own URL. */
export function behindAt(world: World, id: string, urls: Record<string, string>) {
  world.behind(id, world.remote(id), Object.keys(urls));
  const commands = Object.entries(urls).map(
    ([name, url]) => `git -C root/${name} config remote.origin.url ${url}`,
  );
  world.sh(commands.join('\n'));
}
