export type Stage<In, Out = In> = (source: AsyncIterable<In>) => AsyncIterable<Out>;

/** Chains stages. Unlike ix's `pipe` method it puts no wrapper, and so no cost an item, between them. */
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

/** The stage that stands in for one that a run does not need. */
export function unchanged<T>(source: AsyncIterable<T>): AsyncIterable<T> {
  return source;
}

/** Runs a pipeline to its end, one `visit` at a time, and counts its items. */
export async function drain<T>(source: AsyncIterable<T>, visit?: (item: T) => unknown): Promise<number> {
  let count = 0;
  for await (const item of source) {
    count++;
    await visit?.(item);
  }
  return count;
}
