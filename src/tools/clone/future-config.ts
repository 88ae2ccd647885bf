import { basename, dirname, join } from 'node:path';
import type { Needs } from '../../context/context.js';
import { isInside } from '../../files/paths.js';
import { NETWORK_KEYS } from '../../fleet/transfers.js';
import { Config } from '../../git/disk/config.js';
import { cloneAt } from '../../git/disk/layout.js';
import { askConfig } from '../../git/repository.js';
import { withoutSecrets } from '../../url/login.js';
import type { ClonePlan } from './plan.js';

/** What `-c` and `--config` among the arguments of `git clone` set. */
function settingsIn(gitArgs: readonly string[]): Config {
  const valueAt = (arg: string, index: number): string | undefined =>
    /^(?:-c|--config)$/.test(arg) ? gitArgs[index + 1] : /^(?:-c|--config=)(.+)/s.exec(arg)?.[1];
  return Config.ofSettings(gitArgs.flatMap((arg, index) => valueAt(arg, index) ?? []));
}

/** The config that a clone will be made under. An `includeIf` goes by the folder, so git is asked in an empty one there. */
export async function futureConfig(
  context: Needs<'git' | 'staging' | 'surroundings'>,
  { destination, url, gitArgs }: ClonePlan,
): Promise<Config> {
  const { surroundings, git } = context;
  let { config } = surroundings;
  if (git.program && config.hasDoubtAbout(NETWORK_KEYS)) {
    config = await context.staging.use(dirname(destination), async (scratch) => {
      const layout = cloneAt(join(scratch, basename(destination)));
      await git.run({ path: scratch }, ['init', '--quiet', '--template=', layout.path]);
      await git.run(layout, ['config', 'remote.origin.url', withoutSecrets(url)]);
      const { entries } = await askConfig(layout, git, 'all');
      return new Config(entries.filter(({ file }) => !isInside(file, layout.path)));
    });
  }
  return Config.layered([config, settingsIn(gitArgs)]);
}
