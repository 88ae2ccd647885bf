// The names under which git and servers keep refs.

export const HEADS = 'refs/heads/';
export const REMOTES = 'refs/remotes/';
/** Where servers keep pull requests. */
export const PULL_REQUEST_REFS = /^refs\/(?:pull|merge-requests|pull-requests|changes)\//;
/** What stands in for the default branch of a remote that names none. */
export const USUAL_DEFAULTS = ['main', 'master'];

export function isOtherRef(name: string): boolean {
  return (
    name.startsWith('refs/') && !name.startsWith(HEADS) && !name.startsWith(REMOTES) && name !== 'refs/stash'
  );
}
