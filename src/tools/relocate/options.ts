// The options of the relocate stage.

export interface RelocateOptions {
  /** Work out the moves, and change nothing. */
  simulate: boolean;
  /** Without this, a repository stays if it is at the place of any of its remotes. */
  onlyCurrentRemote: boolean;
}
