// The lines below the status table: the legend, the counts, and the pointer to the audit.
import { countRepositories, pluralize } from '../../cli/views/table.js';
import { legendFor } from './marks.js';
import type { Row } from './rows.js';

/** What the rows were chosen from. The summary tells it, so that an empty table does not pass for an all-clear. */
export interface SummaryScope {
  /** How many repositories were checked. */
  checked: number;
  /** The states by which the rows were chosen from them, such as `dirty`. */
  states: readonly string[];
}

const POINTER_TO_AUDIT = 'This is the quick check; only "ggman audit" gives an all-clear.';

/** Counts rows. A repository and its worktrees count as one. */
export class Summary {
  readonly #repositories = new Set<unknown>();
  readonly #unsaved = new Set<unknown>();
  readonly #unsynced = new Set<unknown>();
  readonly #lossKinds = new Set<string>();
  #rows = 0;
  #unreadable = 0;
  #worktrees = 0;
  #goneWorktrees = 0;
  #isDeep = false;

  add({ status, path, countsAs, isFolderGone }: Row): void {
    this.#rows++;
    // The input of gg-status may have records without a path.
    const repository = countsAs ?? path ?? this.#rows;
    this.#repositories.add(repository);
    if (countsAs) this.#worktrees++;
    if (isFolderGone) this.#goneWorktrees++;
    if (!status) {
      if (!isFolderGone) this.#unreadable++;
      return;
    }
    if (status.unsaved) this.#unsaved.add(repository);
    if (!status.synced) this.#unsynced.add(repository);
    // Only a deep status has this field.
    if (status.ignored) this.#isDeep = true;
    for (const { kind } of status.losses) this.#lossKinds.add(kind);
  }

  /** The legend, after an empty line. */
  legend(): string[] {
    return this.#rows === 0 ? [] : ['', ...legendFor(this.#lossKinds)];
  }

  /** `hasFailed` tells whether a repository has no row because it could not be read. */
  lines({ hasFailed, scope }: { hasFailed: boolean; scope?: SummaryScope }): string[] {
    const shown = this.#repositories.size;
    const isFiltered = scope !== undefined && scope.states.length > 0;
    let line = isFiltered ? `${shown} of ${countRepositories(scope.checked)}` : countRepositories(shown);
    const findings = this.#findings(hasFailed, scope);
    if (findings.length > 0) line += `: ${findings.join(', ')}`;
    if (this.#worktrees > 0) line += `; ${pluralize(this.#worktrees, 'worktree')}`;
    if (this.#goneWorktrees > 0) line += `, ${this.#goneWorktrees} with no folder`;
    return this.#isDeep ? [line] : [line, POINTER_TO_AUDIT];
  }

  #findings(hasFailed: boolean, scope: SummaryScope | undefined): string[] {
    const unsaved = this.#unsaved.size;
    const onlyUnsynced = [...this.#unsynced].filter((repository) => !this.#unsaved.has(repository)).length;
    const hasCheckedAny = scope !== undefined || this.#rows > 0;
    // Any other filter by state may have hidden a repository with unsaved work.
    const mayHideUnsaved = scope?.states.some((state) => state !== 'unsaved') ?? false;

    const findings: string[] = [];
    if (unsaved > 0) findings.push(`${unsaved} with unsaved work`);
    else if (hasCheckedAny && !hasFailed && !mayHideUnsaved) findings.push('no unsaved work seen');
    if (onlyUnsynced > 0) findings.push(`${onlyUnsynced}${unsaved > 0 ? ' more' : ''} out of sync`);
    if (this.#unreadable > 0) findings.push(`${this.#unreadable} unreadable (E)`);
    else if (hasFailed) findings.push('some could not be checked');
    return findings;
  }
}
