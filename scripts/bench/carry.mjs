// Saving a fleet, and restoring it beside the original.
import { fs, path } from 'zx';
import { peakMemory, run } from './measure.mjs';

const STATE = `for clone in $(ggman ls --relative); do cd "$GGROOT/$clone"
  git show-ref --head; git stash list; git ls-files -s; git --no-optional-locks status --porcelain=v2
done | cksum`;

function timed(command, env) {
  const startedAt = performance.now();
  const { megabytes } = peakMemory(command, env);
  return `${((performance.now() - startedAt) / 1000).toFixed(1)} s, ${Math.round(megabytes)} MB of memory`;
}

/** The remotes of the lived-in fleet are folders beside it. */
export function timeCarry(fleet, folder) {
  const [archive, root] = [path.join(folder, 'carried.tgz'), path.join(folder, 'carried')];
  const config = path.join(folder, 'carry.gitconfig');
  fs.writeFileSync(
    config,
    `[include]\npath = ~/.gitconfig\n[url "file://${folder}/remotes/"]\ninsteadOf = https://\n`,
  );
  const env = { ...fleet.env, GIT_CONFIG_GLOBAL: config };
  for (const { id } of fleet.clones)
    fs.ensureSymlinkSync(`${folder}/lived-in-origin-${/\d+$/.exec(id)}`, `${folder}/remotes/${id}`);
  for (const each of [archive, root]) fs.removeSync(each);
  const saving = timed(`ggman save ${archive}`, env);
  console.log(
    `save, ${fleet.clones.length} lived-in clones: ${saving}, an archive of ${(fs.statSync(archive).size / 1e6).toFixed(1)} MB`,
  );
  console.log(`restore: ${timed(`ggman restore ${archive}`, { ...env, GGROOT: root })}`);
  if (run(STATE, env).stdout !== run(STATE, { ...env, GGROOT: root }).stdout)
    throw new Error('the restored clones differ from the saved ones');
  fs.removeSync(root);
}
