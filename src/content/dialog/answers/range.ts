/** The limits of a number, date or time input, in the form in which its value is submitted. */
export interface Range {
  min?: string;
  max?: string;
}

/** For dates and times, whose values sort as text. */
export const isWithin = (value: string, { min = value, max = value }: Range): boolean => value >= min && value <= max;

/** The values that the input's range allows. If it allows none, the first stays, to be refused as out of range. */
export function narrow(values: string[], range: Range): string[] {
  const distinct = [...new Set(values)];
  const allowed = distinct.filter((value) => isWithin(value, range));
  return allowed.length > 0 ? allowed : distinct.slice(0, 1);
}
