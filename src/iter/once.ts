// Makes a value when it is first needed.

/**
 * A function that calls `make` the first time, and returns that result from then on. A throw is not
 * remembered.
 */
export function once<T>(make: () => T): () => T {
  // The value is wrapped because it may itself be undefined.
  let made: { value: T } | undefined;
  return () => {
    made ??= { value: make() };
    return made.value;
  };
}
