// Content of git-lfs and git-annex. The shell functions are in ../../support/fleet-of-cases.sh.
import type { LossCase } from '../../support/fleet-of-cases.js';

export const LFS_ON_SERVER: LossCase[] = [
  {
    name: 'uploaded',
    setUp: `
      upload_lfs_file`,
    quick: [],
    deep: [],
  },
  {
    name: 'behind an agent of its own',
    setUp: `
      upload_lfs_file
      git config lfs.standalonetransferagent mine`,
    quick: [],
    deep: ['large-files'],
  },
  {
    name: 'for a server that is a folder',
    setUp: `
      upload_lfs_file
      git config lfs.url file://$R`,
    quick: [],
    deep: ['large-files'],
  },
  {
    name: 'that no pointer ever named',
    setUp: `
      mkdir -p .git/lfs/objects/00/00
      echo x >.git/lfs/objects/00/00/$(printf %064d 0)`,
    quick: [],
    deep: ['large-files'],
  },
  {
    name: 'partly uploaded',
    setUp: `
      upload_lfs_file
      save c.b
      git push -q --no-verify`,
    quick: [],
    deep: ['large-files'],
  },
  {
    name: 'on two remotes',
    setUp: `
      upload_lfs_file
      add_remote fork
      use_lfs_server fork
      git switch -qc x
      save c.b
      git push -q --no-verify fork x
      upload c.b fork`,
    quick: [],
    deep: [],
  },
  {
    name: 'under a tag',
    setUp: `
      upload_lfs_file
      save c.b
      git tag v1
      git push -q --no-verify origin v1
      upload c.b origin
      git reset -q --hard @{u}`,
    quick: ['ref'],
    deep: [],
  },
  {
    name: 'orphaned by an amend',
    setUp: `
      upload_lfs_file
      save c.b
      echo 2 >c.b
      git commit -qa --amend -m c
      git push -q --no-verify
      upload c.b origin`,
    quick: [],
    deep: [],
  },
  {
    name: 'in a bare clone',
    setUp: `
      upload_lfs_file
      mv .git/lfs $W
      reclone --bare
      mv $W/lfs .
      use_lfs_server origin`,
    quick: [],
    deep: [],
  },
  {
    name: 'in a shallow clone',
    setUp: `
      upload_lfs_file
      mv .git/lfs $W
      reclone --depth 1
      mv $W/lfs .git
      use_lfs_server origin`,
    quick: [],
    deep: [],
  },
  {
    name: 'in a blobless clone',
    setUp: `
      upload_lfs_file
      save a.b
      git push -q --no-verify
      upload a.b origin
      mv .git/lfs $W
      git -C $R config uploadpack.allowFilter true
      reclone --filter=blob:none
      mv $W/lfs .git
      use_lfs_server origin`,
    quick: [],
    deep: [],
  },
  {
    name: 'named by .lfsconfig',
    setUp: `
      commit_lfs_file
      git config -f .lfsconfig lfs.url $SERVER$W/origin
      git add -A
      git commit -qm c
      git push -q --no-verify
      upload a.b origin`,
    quick: [],
    deep: [],
  },
  {
    name: 'uploaded, and only checked out',
    setUp: `
      upload_lfs_file
      rm -r .git/lfs`,
    quick: [],
    deep: [],
  },
  {
    name: 'an edit of the same size',
    setUp: `
      upload_lfs_file
      tr 0-9 a-j <a.b >$W/edit
      cat $W/edit >a.b
      rm .git/hooks/post-merge`,
    quick: ['changes'],
    deep: ['changes'],
  },
];

export const LFS_IN_FOLDER: LossCase[] = [
  {
    name: 'in a store of another name',
    setUp: `
      git config lfs.storage mine
      use_lfs_folder
      commit_lfs_file
      git push -q --no-verify`,
    quick: [],
    deep: ['large-files'],
    fix: 'command',
  },
  {
    name: 'pushed',
    setUp: `
      use_lfs_folder
      commit_lfs_file
      git push -q`,
    quick: [],
    deep: [],
  },
  {
    name: 'pushed without its content',
    setUp: `
      use_lfs_folder
      commit_lfs_file
      git push -q --no-verify`,
    quick: [],
    deep: ['large-files'],
    fix: 'command',
  },
  {
    name: 'only in the work tree',
    setUp: `
      use_lfs_folder
      commit_lfs_file
      git push -q --no-verify
      rm -r .git/lfs`,
    quick: [],
    deep: ['large-files'],
    fix: 'command',
  },
];

export const ANNEXED: LossCase[] = [
  {
    name: 'content that is only here',
    setUp: `
      commit_annexed_file
      git push -q`,
    quick: [],
    deep: ['large-files'],
    fix: 'command',
  },
  {
    name: 'a mere get, on an adjusted branch',
    setUp: `
      get_annexed_file
      git annex adjust -q --unlock 2>/dev/null`,
    quick: [],
    deep: [],
  },
  {
    name: "touched files, for which git runs git-annex's filter",
    setUp: `
      get_annexed_file
      git annex adjust -q --unlock 2>/dev/null
      git read-tree HEAD
      touch big README`,
    quick: [],
    deep: [],
  },
  {
    name: 'metadata',
    setUp: `
      get_annexed_file
      git annex metadata -q -s a=b big`,
    quick: ['branch'],
    deep: ['branch'],
    fix: 'command',
  },
  {
    name: 'uncommitted metadata',
    setUp: `
      get_annexed_file
      git -c annex.alwayscommit=false annex metadata -q -s a=b big`,
    quick: ['changes'],
    deep: ['changes'],
    fix: 'command',
  },
];
