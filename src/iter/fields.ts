// Iterates over the fields of a JSON object, such as a record.

export interface Field {
  /** The keys that lead to the value, outermost first. */
  path: string[];
  value: unknown;
}

/** True for what JSON calls an object, and so not for null or an array. */
export function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** The fields of the object itself. Each path starts with `prefix`. */
export function* ownFields(object: object, prefix: readonly string[] = []): Generator<Field, void> {
  for (const [key, value] of Object.entries(object)) yield { path: [...prefix, key], value };
}

/** The fields at every depth, each object before the fields inside it. An array counts as one value. */
export function* allFields(object: object, prefix: readonly string[] = []): Generator<Field, void> {
  for (const field of ownFields(object, prefix)) {
    yield field;
    if (isObject(field.value)) yield* allFields(field.value, field.path);
  }
}
