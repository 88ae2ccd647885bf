// This folder has the general tools for iteration and concurrency, and knows nothing of git. Every command is
// a chain of stages over an async iterable of records. This file chains them. concurrent.ts runs a stage's
// work side by side, with produce.ts and wakeup.ts under it. index.ts names what the package exports as
// `ggman/iter`.

/** One step of a pipeline. It does nothing until its result is iterated. */
export type Stage<In, Out = In> = (source: AsyncIterable<In>) => AsyncIterable<Out>;

/**
 * Chains stages. The `pipe` method of ix wraps each stage, which costs time for every item. This does not.
 */
export function pipe<A, B>(source: AsyncIterable<A>, a: Stage<A, B>): AsyncIterable<B>;
export function pipe<A, B, C>(source: AsyncIterable<A>, a: Stage<A, B>, b: Stage<B, C>): AsyncIterable<C>;
export function pipe<A, B, C, D>(
  source: AsyncIterable<A>,
  a: Stage<A, B>,
  b: Stage<B, C>,
  c: Stage<C, D>,
): AsyncIterable<D>;
export function pipe<A, B, C, D, E>(
  source: AsyncIterable<A>,
  a: Stage<A, B>,
  b: Stage<B, C>,
  c: Stage<C, D>,
  d: Stage<D, E>,
): AsyncIterable<E>;
export function pipe<A>(source: AsyncIterable<A>, ...stages: Stage<A>[]): AsyncIterable<A>;
export function pipe(source: AsyncIterable<unknown>, ...stages: Stage<unknown>[]): AsyncIterable<unknown> {
  return stages.reduce((items, stage) => stage(items), source);
}

/** A stage that passes everything on, for a step that this run does not need. */
export function unchanged<T>(source: AsyncIterable<T>): AsyncIterable<T> {
  return source;
}

/** Runs a pipeline to its end, and returns the number of items. It waits for each call of `onItem`. */
export async function drain<T>(source: AsyncIterable<T>, onItem?: (item: T) => unknown): Promise<number> {
  let count = 0;
  for await (const item of source) {
    count++;
    await onItem?.(item);
  }
  return count;
}
