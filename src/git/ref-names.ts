// The names under which git and servers keep refs.

export const HEADS = 'refs/heads/';
export const REMOTES = 'refs/remotes/';
/** Where GitHub, GitLab, Bitbucket and Gerrit keep the commits of pull requests. */
export const PULL_REQUEST_REFS = /^refs\/(?:pull|merge-requests|pull-requests|changes)\//;
/** The branches that stand in for the default branch of a remote that names none. */
export const USUAL_DEFAULTS = ['main', 'master'];

/** True for tags, notes and every other ref that is not a branch, a remote-tracking branch or the stash. */
export function isOtherRef(name: string): boolean {
  const isBranch = name.startsWith(HEADS) || name.startsWith(REMOTES);
  return name.startsWith('refs/') && !isBranch && name !== 'refs/stash';
}
