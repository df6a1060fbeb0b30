/** Settings before they are checked. */
export type Tree = Record<string, unknown>;

/** The steps from the top of the settings to one value. */
export type Path = readonly PropertyKey[];

export function isMap(value: unknown): value is Tree {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** A key with nothing after it, or with an empty variable, counts as not set. */
export function isBlank(value: unknown): boolean {
  return value === undefined || value === null || (typeof value === 'string' && value.trim() === '');
}

/** Blank keys that are not `known` stay, so that a misspelling shows even while its variable is empty. */
export function withoutBlanks(map: Tree, known: readonly string[] = Object.keys(map)): Tree {
  return Object.fromEntries(Object.entries(map).filter(([key, value]) => !isBlank(value) || !known.includes(key)));
}

/** Maps merge key by key. Any other value in `over` replaces the one in `base`. */
export function merge(base: Tree, over: Tree): Tree {
  const merged = Object.entries(withoutBlanks(over)).map(([key, value]) => {
    const under = base[key];
    return [key, isMap(under) && isMap(value) ? merge(under, value) : value] as const;
  });
  return { ...base, ...Object.fromEntries(merged) };
}

/** Follows own properties only, so that inherited ones such as `constructor` are not found. */
export function valueAt(root: unknown, path: Path): unknown {
  let value = root;
  for (const step of path) {
    if (typeof value !== 'object' || value === null || !Object.hasOwn(value, step)) return undefined;
    value = Reflect.get(value, step);
  }
  return value;
}
