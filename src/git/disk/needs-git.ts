/** The files hold something that only git can judge. The message says what. */
export class NeedsGit extends Error {}
