// What the user sets through the environment and the CANFILE.
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expandPath } from '../files/paths.js';
import type { CaseRule } from '../files/places.js';
import { isFolder, isTaken } from '../files/read.js';
import { Problem, reasonOf } from '../problem.js';
import type { Environment } from '../process/command.js';
import { type CanonRule, DEFAULT_RULE, parseCanfile } from '../url/canfile.js';
import { type ListLine, listLines } from '../url/list-file.js';

interface Setting {
  env: Environment;
  cwd: string;
  home: string;
}

export function readRoot({ env, cwd, home }: Setting): string {
  const root = expandPath(env.GGROOT || '~/Projects', { cwd, home });
  if (!isFolder(root) && existsSync(root)) {
    throw new Problem(
      'configuration',
      `the root ${root} is not a folder; set GGROOT to the folder of your clones`,
    );
  }
  return root;
}

export function readCaseRule({ GGNORM: rule = '' }: Environment): CaseRule {
  const name = rule.toLowerCase() || 'smart';
  if (name === 'smart' || name === 'fold' || name === 'none') return name;
  if (name === 'exact') return 'none';
  throw new Problem('configuration', `GGNORM is "${rule}"; set it to smart, fold or none`);
}

export function readCanfile({ env, cwd, home }: Setting): CanonRule[] {
  const named = env.GGMAN_CANFILE;
  const file = named ? expandPath(named, { cwd, home }) : join(home, '.ggman');
  if (!named && !isTaken(file)) return [DEFAULT_RULE];
  let lines: ListLine[];
  try {
    lines = listLines(readFileSync(file), 'it');
  } catch (error) {
    const advice = named ? 'mend it, or unset GGMAN_CANFILE' : 'mend or remove it';
    throw new Problem('configuration', `cannot read the CANFILE ${file}: ${reasonOf(error)} (${advice})`);
  }
  return parseCanfile(lines, file);
}
