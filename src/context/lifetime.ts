/** How one component is made. `components` makes each of the others when it is first read. */
export interface Definition<Parameters, Components, Component> {
  make: (components: Components, parameters: Parameters) => Component;
  /** Runs once the component exists, so it may read others that refer back to it. */
  init?: (component: Component, components: Components, parameters: Parameters) => void;
  dispose?: (component: Component, components: Components) => void | Promise<void>;
  group?: string;
  /** The place in its group, lowest first. Default: 0. */
  rank?: number;
}

export type Definitions<Parameters, Components> = {
  [Name in keyof Components]: Definition<Parameters, Components, Components[Name]>;
};

export class ComponentError extends Error {
  constructor(
    readonly component: string,
    cause: unknown,
  ) {
    super(`component "${component}": ${cause instanceof Error ? cause.message : String(cause)}`, { cause });
  }
}

/** The components of one run, each made once and on first use. */
export class Lifetime<Parameters, Components extends object> {
  /** Reading a property makes that component. */
  readonly components: Components;
  readonly #definitions: Definitions<Parameters, Components>;
  readonly #parameters: Parameters;
  readonly #swapped: Partial<Components>;
  readonly #made = new Map<keyof Components, Components[keyof Components]>();
  readonly #making = new Set<keyof Components>();
  #disposal: Promise<void> | undefined;

  /** A component in `swapped` is used as it is, and is not disposed of. */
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
    return this.#made.has(name) ? (this.#made.get(name) as Components[Name]) : this.#make(name);
  }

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

  /** Disposes of what was made, last first, and once. One failure does not keep the rest alive. */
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
    for (const [name, component] of [...this.#made].reverse()) {
      try {
        await this.#definitions[name].dispose?.(component, this.components);
      } catch (error) {
        errors.push(new ComponentError(String(name), error));
      }
    }
    if (errors.length > 0) throw errors[0];
  }
}
