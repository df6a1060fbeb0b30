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

export function withoutBlanks(map: Tree): Tree {
  return Object.fromEntries(Object.entries(map).filter(([, value]) => !isBlank(value)));
}

/** Maps merge key by key. Any other value in `over` replaces the one in `base`. */
export function merge(base: Tree, over: Tree): Tree {
  const merged = Object.entries(withoutBlanks(over)).map(([key, value]) => {
    const under = base[key];
    return [key, isMap(under) && isMap(value) ? merge(under, value) : value] as const;
  });
  return { ...base, ...Object.fromEntries(merged) };
}
