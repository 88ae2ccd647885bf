// Having ssh connect to a host: the limits that it gets, and telling a connection that was never made from a login
// that failed. The first has sent nothing and asked nothing, and may be tried again. The second may not.
import { existsSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { hostSilent, hostUnreachable, SILENCE_SECONDS, wasClosedBeforeGreeting } from './failure.js';
import type { Host } from './host.js';
import type { SshConfig } from './ssh-config.js';

/** Ssh's exit code for a failure of its own, as opposed to that of the command on the server. */
export const SSH_FAILED = 255;
const RETRY_DELAYS_MS = [250, 1000];
/** A jump host's prompts count toward the time for connecting. */
const CONNECT_SECONDS_WITH_PROMPTS = 300;
/** A failure that takes this long is a time-out, which another try would only repeat. */
const SLOW_FAILURE_SECONDS = 10;
/** Ssh gives up when a fourth check is due and three have gone unanswered. */
const ALIVE_CHECKS = 4;

export interface ConnectRequest {
  config: SshConfig;
  host: Host;
  /** An unused path in the run's private folder. */
  markerPath: string;
  mayPrompt: boolean;
  /** The user's `--timeout`. */
  timeoutSeconds: number | undefined;
  /** How many tries have failed before the server's greeting. */
  earlierTries: number;
  /** Runs ssh with these arguments in front. `stderr` is empty where we do not get to see it. */
  runSsh: (options: string[]) => Promise<{ code: number | undefined; stderr: string }>;
}

export function asOptions(settings: readonly string[]): string[] {
  return settings.flatMap((setting) => ['-o', setting]);
}

/** The limits that end a dead connection, but for those that the user has set. */
function limitSettings({ config, mayPrompt }: ConnectRequest, limitSeconds: number): string[] {
  if (limitSeconds === 0) return [];
  const isUnset = (name: string): boolean => new RegExp(`^${name} (?:none|0)$`, 'im').test(config.settings);
  const settings: string[] = [];
  if (isUnset('ConnectTimeout')) {
    const atLeast = config.hasProxy && mayPrompt ? CONNECT_SECONDS_WITH_PROMPTS : 0;
    settings.push(`ConnectTimeout=${Math.max(limitSeconds, atLeast)}`);
  }
  if (isUnset('ServerAliveInterval'))
    settings.push(`ServerAliveInterval=${Math.ceil(Math.max(limitSeconds, SILENCE_SECONDS) / ALIVE_CHECKS)}`);
  return settings;
}

/**
 * Runs ssh once. Returns `try-again`, after a pause, if it failed before the server's greeting. The third such failure
 * fails the host, and so does a time-out. `done` says nothing about whether the login has worked.
 */
export async function tryToConnect(request: ConnectRequest): Promise<'done' | 'try-again'> {
  const { config, host, markerPath, mayPrompt } = request;
  const limitSeconds = Math.ceil(request.timeoutSeconds ?? SILENCE_SECONDS);
  const settings = limitSettings(request, limitSeconds);
  // An ssh that cannot prompt would try empty passwords, which servers count.
  if (!mayPrompt) settings.push('BatchMode=yes');
  // Ssh runs this command for several reasons, which it names in %I. HOSTNAME is the one for the server's key.
  if (config.showsGreeting) settings.push(`KnownHostsCommand=/bin/sh -c ": >${markerPath}.%I"`);

  const startedAt = Date.now();
  const { code, stderr } = await request.runSsh(asOptions(settings));
  if (code !== SSH_FAILED) return 'done';
  const wasGreeted = config.showsGreeting
    ? existsSync(`${markerPath}.HOSTNAME`)
    : config.hasProxy || !wasClosedBeforeGreeting(stderr);
  if (wasGreeted) return 'done';

  const seconds = Math.round((Date.now() - startedAt) / 1000);
  const hasTimedOut = seconds >= Math.min(limitSeconds || SLOW_FAILURE_SECONDS, SLOW_FAILURE_SECONDS);
  if (hasTimedOut) throw host.fail(hostSilent(host.name, seconds));
  const delayMs = RETRY_DELAYS_MS[request.earlierTries];
  if (delayMs === undefined) {
    const cause = stderr.trim().replace(/\r?\n/g, '; ') || 'ssh could not connect';
    throw host.fail(hostUnreachable(host.name, cause));
  }
  await sleep(delayMs);
  return 'try-again';
}
