import { distance } from 'fastest-levenshtein';

const normalize = (name: string) => name.toLowerCase().replace(/[\s_-]/g, '');

/** The known name that was probably meant, if one is close. */
export function nearest(
  name: string,
  known: readonly string[],
  maxEdits = Math.max(2, name.length / 3),
): string | undefined {
  const [best] = known
    .map((candidate) => ({ candidate, edits: distance(normalize(name), normalize(candidate)) }))
    .sort((a, b) => a.edits - b.edits);
  return best && best.edits <= maxEdits ? best.candidate : undefined;
}

/** A sentence to follow "is not known". */
export function suggest(name: string, known: readonly string[]): string {
  const suggestion = nearest(name, known);
  return suggestion ? `Did you mean "${suggestion}"?` : `Known here: ${known.join(', ')}.`;
}

export function unknownKey(key: string, known: readonly string[]): string {
  return `is not a setting. ${suggest(key, known)}`;
}
