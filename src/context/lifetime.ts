// A small container for dependency injection, which the library exports as `ggman/lifetime`. Each component
// is defined by a function that makes it. That function runs when the component is first read, and may read
// other components in turn. At the end, all that was made is disposed of, in reverse order.

/** How one component is made and disposed of. `parameters` is the value that the Lifetime was created with. */
export interface Definition<Parameters, Components, Component> {
  make: (components: Components, parameters: Parameters) => Component;
  /** Runs right after `make`. The component exists by then, so this may read others that refer back to it. */
  init?: (component: Component, components: Components, parameters: Parameters) => void;
  dispose?: (component: Component, components: Components) => void | Promise<void>;
  /** `Lifetime.group` gives all components that have the same name here. */
  group?: string;
  /** The component's position in its group, lowest first. Default: 0. */
  rank?: number;
}

export type Definitions<Parameters, Components> = {
  [Name in keyof Components]: Definition<Parameters, Components, Components[Name]>;
};

/** Wraps whatever was thrown while a component was made or disposed of. */
export class ComponentError extends Error {
  constructor(
    readonly component: string,
    cause: unknown,
  ) {
    const reason = cause instanceof Error ? cause.message : String(cause);
    super(`component "${component}": ${reason}`, { cause });
  }
}

/** The components of one run, each made once and on first use. */
export class Lifetime<Parameters, Components extends object> {
  /** Has a getter for each component, which makes it if need be. */
  readonly components: Components;
  readonly #definitions: Definitions<Parameters, Components>;
  readonly #parameters: Parameters;
  readonly #swapped: Partial<Components>;
  /** In the order in which they were made. */
  readonly #made = new Map<keyof Components, Components[keyof Components]>();
  /** The components whose `make` is running. Reading one of them would recurse without end. */
  readonly #making = new Set<keyof Components>();
  #disposal: Promise<void> | undefined;

  /** A component in `swapped` takes the place of the defined one, as in a test. It is not disposed of. */
  constructor(
    definitions: Definitions<Parameters, Components>,
    parameters: Parameters,
    swapped: Partial<Components> = {},
  ) {
    this.#definitions = definitions;
    this.#parameters = parameters;
    this.#swapped = swapped;
    this.components = {} as Components;
    for (const name of this.#names()) {
      Object.defineProperty(this.components, name, { get: () => this.get(name), enumerable: true });
    }
  }

  get<Name extends keyof Components>(name: Name): Components[Name] {
    if (Object.hasOwn(this.#swapped, name)) return this.#swapped[name] as Components[Name];
    if (this.#made.has(name)) return this.#made.get(name) as Components[Name];
    return this.#make(name);
  }

  /** Makes every component. */
  all(): Components {
    return { ...this.components };
  }

  /** The members of a group in rank order. The caller names the type that they share. */
  group<Member extends Components[keyof Components]>(group: string): Member[] {
    const rankOf = (name: keyof Components): number => this.#definitions[name].rank ?? 0;
    return this.#names()
      .filter((name) => this.#definitions[name].group === group)
      .sort((a, b) => rankOf(a) - rankOf(b))
      .map((name) => this.get(name) as Member);
  }

  /** Disposes of all that was made, last first. It goes on after a failure, and throws the first one at the end. */
  dispose(): Promise<void> {
    this.#disposal ??= this.#disposeAll();
    return this.#disposal;
  }

  #names(): (keyof Components)[] {
    return Object.keys(this.#definitions) as (keyof Components)[];
  }

  #make<Name extends keyof Components>(name: Name): Components[Name] {
    if (this.#disposal) throw new ComponentError(String(name), 'its lifetime has ended');
    if (this.#making.has(name)) {
      throw new ComponentError(String(name), 'it is needed to make itself; read it in init, or later');
    }
    const definition = this.#definitions[name];
    this.#making.add(name);
    try {
      const component = definition.make(this.components, this.#parameters);
      this.#made.set(name, component);
      definition.init?.(component, this.components, this.#parameters);
      return component;
    } catch (error) {
      this.#made.delete(name);
      throw new ComponentError(String(name), error);
    } finally {
      this.#making.delete(name);
    }
  }

  async #disposeAll(): Promise<void> {
    const errors: ComponentError[] = [];
    const lastFirst = [...this.#made].reverse();
    for (const [name, component] of lastFirst) {
      try {
        await this.#definitions[name].dispose?.(component, this.components);
      } catch (error) {
        errors.push(new ComponentError(String(name), error));
      }
    }
    if (errors.length > 0) throw errors[0];
  }
}
