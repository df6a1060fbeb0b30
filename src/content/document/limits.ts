/** What one activity may hold and become. */
export const limits = {
  /** Levels of JSON nesting in a card. */
  cardDepth: 64,
  /** JSON values in the cards of one activity. */
  cardValues: 20_000,
  /** Characters in those values, and in an activity's text. */
  characters: 500_000,
  /** A longer text goes as it is written. */
  markdownCharacters: 100_000,
  messages: 50,
  /** Further pictures of one card go as links. */
  picturesPerCard: 3,
  /** For a card's `regex` on one answer. */
  regexMs: 50,
  /** A longer list of choices is paged. */
  unpagedChoices: 30,
  choicesPerPage: 20,
} as const;

export interface Allowance {
  values: number;
  characters: number;
}

export const fullAllowance = (): Allowance => ({ values: limits.cardValues, characters: limits.characters });

/** Names the limit that a card breaks. A card that fits is taken from the allowance. */
export function brokenLimit(card: unknown, allowance = fullAllowance()): string | undefined {
  let { values, characters } = allowance;
  let level = [card];
  for (let depth = 0; level.length > 0; depth++) {
    if (depth > limits.cardDepth) return `is nested deeper than ${limits.cardDepth} levels`;
    const next: unknown[] = [];
    for (const value of level) {
      if (typeof value === 'string') characters -= value.length;
      if (typeof value !== 'object' || value === null) continue;
      for (const child of Object.values(value)) {
        if (--values < 0) return `holds more than ${limits.cardValues} values`;
        next.push(child);
      }
    }
    if (characters < 0) return `holds more than ${limits.characters} characters`;
    level = next;
  }
  Object.assign(allowance, { values, characters });
  return undefined;
}
