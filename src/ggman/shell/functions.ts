// The scripts that `ggman shellrc` prints. They define ggcd and the other shell functions.
import fishScript from './functions.fish.sh';
import posixScript from './functions.sh';

export const POSIX_FUNCTIONS: string = posixScript;
export const FISH_FUNCTIONS: string = fishScript;
