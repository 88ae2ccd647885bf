/** The value for a key, made on first use. At `most` values, all are forgotten. */
export function getOrCreate<Key, Value>(
  values: Map<Key, Value>,
  key: Key,
  make: () => Value,
  most = Infinity,
): Value {
  if (values.size >= most) values.clear();
  if (!values.has(key)) values.set(key, make());
  return values.get(key) as Value;
}
