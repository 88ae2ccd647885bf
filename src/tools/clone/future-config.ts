import { basename, dirname, join } from 'node:path';
import type { Needs } from '../../context/context.js';
import { isInside, realLocation } from '../../files/paths.js';
import { type IncludeContext, includesOnlyIn } from '../../git/disk/conditional-includes.js';
import { Config } from '../../git/disk/config.js';
import type { ConfigEntry } from '../../git/disk/config-syntax.js';
import { cloneAt } from '../../git/disk/layout.js';
import { configFromGit } from '../../git/repository.js';
import { withoutSecrets } from '../../url/login.js';
import type { ClonePlan } from './plan.js';

/** What `-c` and `--config` among the arguments of `git clone` set. */
function settingsIn(gitArgs: readonly string[]): Config {
  const valueAt = (arg: string, index: number): string | undefined =>
    /^(?:-c|--config)$/.test(arg) ? gitArgs[index + 1] : /^(?:-c|--config=)(.+)/s.exec(arg)?.[1];
  return Config.ofSettings(gitArgs.flatMap((arg, index) => valueAt(arg, index) ?? []));
}

export interface FutureConfig {
  /** What the clone will be made under. */
  config: Config;
  /** What an `includeIf` sets for the clone's own folder, but not for this one, in which it is made. */
  missedIn: (folder: string) => ConfigEntry[];
}

/** An `includeIf` goes by the folder, so git is asked in an empty repository beside the clone's. */
export async function futureConfig(
  context: Needs<'git' | 'home' | 'staging' | 'surroundings'>,
  { destination, url, gitArgs, bare, mirror }: ClonePlan,
): Promise<FutureConfig> {
  const { surroundings, git, home } = context;
  if (!git.program || surroundings.config.uncertain.length === 0)
    return { config: Config.layered([surroundings.config, settingsIn(gitArgs)]), missedIn: () => [] };

  const isBare = bare || mirror || gitArgs.some((arg) => arg === '--bare' || arg === '--mirror');
  const at = (folder: string): IncludeContext => ({ gitDirs: [isBare ? folder : join(folder, '.git')] });
  return context.staging.use(dirname(destination), async (scratch) => {
    const layout = cloneAt(join(scratch, basename(destination)));
    await git.run({ path: scratch }, ['init', '--quiet', '--template=', layout.path]);
    await git.run(layout, ['config', 'remote.origin.url', withoutSecrets(url)]);
    const { entries } = await configFromGit(layout, git, 'all');
    const listed = new Config(entries.filter(({ file }) => !isInside(file, layout.path)));
    // Git goes by the real path of a repository that it makes.
    const missedIn = (folder: string): ConfigEntry[] =>
      includesOnlyIn(at(destination), at(realLocation(folder)), listed, home).flatMap(
        ({ settings }) => settings,
      );
    const config = Config.layered([listed, new Config(missedIn(layout.path)), settingsIn(gitArgs)]);
    return { config, missedIn };
  });
}
