import type { Proof } from '../proof/proof.js';
import type { Repository } from '../repository.js';
import { isDirty, type Status, type StatusSource } from './types.js';

/** One repository's state. Each part comes from the proof where that has it, and else from the source. */
export class StatusReader {
  readonly #repository: Repository;
  readonly #source: StatusSource;
  readonly #proof: Proof | undefined;

  constructor(repository: Repository, source: StatusSource, proof?: Proof) {
    this.#repository = repository;
    this.#source = source;
    this.#proof = proof;
  }

  async isDirty(): Promise<boolean> {
    return this.#proof?.isDirty() ?? isDirty(await this.#source.changes(this.#repository));
  }

  async isSynced(): Promise<boolean> {
    return this.#proof?.isSynced() ?? (await this.#source.branches(this.#repository)).synced;
  }

  async isUnsaved(): Promise<boolean> {
    return (await this.isDirty()) || this.#holdsWork(await this.#history());
  }

  async status(): Promise<Status> {
    const changes = this.#proof?.changes() ?? (await this.#source.changes(this.#repository));
    const history = await this.#history();
    const provedHead = this.#proof?.head();
    const head = provedHead === undefined ? await this.#source.head(this.#repository) : provedHead;
    const dirty = isDirty(changes);
    return { ...changes, dirty, ...history, unsaved: dirty || this.#holdsWork(history), head };
  }

  async #history(): Promise<History> {
    const repository = this.#repository;
    const branches = this.#proof?.branches() ?? (await this.#source.branches(repository));
    const stashes = this.#proof?.stashes() ?? (await this.#source.stashes(repository));
    return { ...branches, stashes, operation: await this.#source.operation(repository) };
  }

  #holdsWork({ stashes, operation, unpushed }: History): boolean {
    return stashes > 0 || operation !== null || unpushed.length > 0;
  }
}

type History = Omit<
  Status,
  'staged' | 'unstaged' | 'untracked' | 'conflicted' | 'dirty' | 'unsaved' | 'head'
>;
