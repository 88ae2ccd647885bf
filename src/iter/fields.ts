export interface Field {
  /** The keys that lead to the value, outermost first. */
  path: string[];
  value: unknown;
}

export function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** An object's own fields. Leave the loop to stop early. */
export function* ownFields(object: object, prefix: readonly string[] = []): Generator<Field, void> {
  for (const [key, value] of Object.entries(object)) yield { path: [...prefix, key], value };
}

/** All fields, each object before those inside it. An array is one value. */
export function* allFields(object: object, prefix: readonly string[] = []): Generator<Field, void> {
  for (const field of ownFields(object, prefix)) {
    yield field;
    if (isObject(field.value)) yield* allFields(field.value, field.path);
  }
}
