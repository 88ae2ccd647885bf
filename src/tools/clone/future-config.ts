// Works out the git config of a clone that does not exist yet.
//
// People choose an ssh key or a URL rewrite with an `includeIf` that goes by the clone's folder. We need
// those settings before the transfer. And as we clone into a scratch folder, an `includeIf` that names the
// clone's own folder would not apply there, so its settings must be handed to git in another way.

import { basename, dirname, join } from 'node:path';
import type { Needs } from '../../context/context.js';
import { isInside, realLocation } from '../../files/paths.js';
import { type IncludeContext, includesOnlyIn } from '../../git/disk/conditional-includes.js';
import { Config } from '../../git/disk/config.js';
import type { ConfigEntry } from '../../git/disk/config-syntax.js';
import { cloneAt } from '../../git/disk/layout.js';
import { configFromGit } from '../../git/repository.js';
import { withoutSecrets } from '../../url/login.js';
import { type ClonePlan, makesBareRepository } from './plan.js';

export interface FutureConfig {
  /** The config that git would read while it clones straight into the destination. */
  config: Config;
  /** The settings that an `includeIf` gives a clone at the destination, but not one in `folder`. */
  settingsMissedIn: (folder: string) => ConfigEntry[];
}

export async function futureConfig(
  context: Needs<'git' | 'home' | 'staging' | 'surroundings'>,
  plan: ClonePlan,
): Promise<FutureConfig> {
  const { surroundings, git, home } = context;
  const { destination } = plan;
  const fromArguments = settingsAmong(plan.gitArgs);
  const hasConditionalIncludes = surroundings.config.uncertain.length > 0;
  if (!git.program || !hasConditionalIncludes) {
    return { config: Config.layered([surroundings.config, fromArguments]), settingsMissedIn: () => [] };
  }

  const cloneIn = (folder: string): IncludeContext => {
    if (makesBareRepository(plan)) return { gitDirs: [folder] };
    return { gitDirs: [join(folder, '.git')], workTree: folder };
  };
  // Git judges an `includeIf` only inside a repository, so it is asked in an empty one beside the
  // destination.
  return context.staging.use(dirname(destination), async (scratch) => {
    const empty = cloneAt(join(scratch, basename(destination)));
    await git.run({ path: scratch }, ['init', '--quiet', '--template=', empty.path]);
    await git.run(empty, ['config', 'remote.origin.url', withoutSecrets(plan.url)]);
    const { entries } = await configFromGit(empty, git, 'all');
    const userConfig = new Config(entries.filter(({ file }) => !isInside(file, empty.path)));

    const settingsMissedIn = (folder: string): ConfigEntry[] => {
      // Git goes by the real path of a repository that it makes.
      const missed = includesOnlyIn(cloneIn(destination), cloneIn(realLocation(folder)), userConfig, home);
      return missed.flatMap(({ settings }) => settings);
    };
    const config = Config.layered([userConfig, new Config(settingsMissedIn(empty.path)), fromArguments]);
    return { config, settingsMissedIn };
  });
}

/** What `-c` and `--config` set among the arguments of `git clone`. */
function settingsAmong(gitArgs: readonly string[]): Config {
  const settings: string[] = [];
  for (const [index, arg] of gitArgs.entries()) {
    const valueIsNextWord = arg === '-c' || arg === '--config';
    const setting = valueIsNextWord ? gitArgs[index + 1] : /^(?:-c|--config=)(.+)/s.exec(arg)?.[1];
    if (setting !== undefined) settings.push(setting);
  }
  return Config.ofSettings(settings);
}
