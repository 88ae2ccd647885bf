// A condition variable for one waiter. Use it as `while (!isReady()) await wakeup.wait()`, and call `notify`
// after each change that may make `isReady` true. A `notify` while nobody waits does nothing.

export class Wakeup {
  #wake: (() => void) | undefined;

  wait(): Promise<void> {
    return new Promise((resolve) => {
      this.#wake = resolve;
    });
  }

  notify(): void {
    this.#wake?.();
    this.#wake = undefined;
  }
}
