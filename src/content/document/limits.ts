/** Limits on one activity, and on the messages made from it. */
export const limits = {
  /** Levels of JSON nesting in a card. */
  cardDepth: 64,
  /** JSON values in the cards of one activity. */
  cardValues: 20_000,
  /** Characters in those values, and in an activity's text. */
  characters: 500_000,
  /** A longer text is sent without converting its markdown. */
  markdownCharacters: 100_000,
  messages: 50,
  /** Further pictures of one card are sent as links. */
  picturesPerCard: 3,
  /** For a card's `regex` on one answer. */
  regexMs: 50,
  /** In a card template. Each takes about a millisecond to parse. */
  templateExpressions: 2000,
  /** In the texts that hold an expression. A thousand take some 20 ms to parse. */
  templateCharacters: 50_000,
  templateParseMs: 4000,
  /** For expanding a card template. Steps count the values that `$when` leaves out too. */
  templateSteps: 100_000,
  templateMs: 1000,
  /** A longer list of choices is paged. */
  unpagedChoices: 30,
  choicesPerPage: 20,
} as const;

/** What is left of the limits that all cards of one activity share. */
export interface SizeBudget {
  values: number;
  characters: number;
}

export const fullBudget = (): SizeBudget => ({ values: limits.cardValues, characters: limits.characters });

/** Describes the limit that a card exceeds, if any. Otherwise the card's size is subtracted from the budget. */
export function exceededLimit(card: unknown, budget = fullBudget()): string | undefined {
  let { values, characters } = budget;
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
  Object.assign(budget, { values, characters });
  return undefined;
}
