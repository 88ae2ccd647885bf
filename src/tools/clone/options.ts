// The options of the clone stage.

import type { TransferOptions } from '../../context/transfers.js';

export interface CloneOptions extends TransferOptions {
  /** Clone a URL as it is given, not in its canonical form. */
  exactUrl?: boolean;
  /** Count a URL as present if any clone under the roots has it as a remote. */
  ifMissing?: boolean;
  /** Give the results in the order of the input, not as they finish. */
  keepOrder?: boolean;
  /** More arguments for `git clone`. */
  gitArgs?: readonly string[];
}

/** What only `ggman clone` allows, because there a person asks for one clone by name. */
export interface SingleClone {
  /** Where the clone goes, instead of under the root. */
  destination?: string;
  /** Discard the clone that is there, once the new one is complete. */
  overwrite: boolean;
  /** Gets git's progress output as it comes. */
  onProgress?: (chunk: Uint8Array) => void;
}
