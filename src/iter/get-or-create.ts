// Uses a `Map` as a cache.

/** The value for a key, made on first use. A map that has reached `maxSize` is emptied first. */
export function getOrCreate<Key, Value>(
  values: Map<Key, Value>,
  key: Key,
  make: () => Value,
  maxSize = Infinity,
): Value {
  if (values.size >= maxSize) values.clear();
  if (!values.has(key)) values.set(key, make());
  return values.get(key) as Value;
}
