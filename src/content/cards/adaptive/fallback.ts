import { isObject, objectOf, objectsOf, textOf, type Json } from '../json.js';

export const LATEST_VERSION = '1.6';

const KNOWN_TYPES = new Set([
  ...['TextBlock', 'RichTextBlock', 'Image', 'ImageSet', 'Media', 'FactSet', 'ActionSet'],
  ...['Container', 'ColumnSet', 'Column', 'Table', 'TableRow', 'TableCell', 'Carousel', 'CarouselPage'],
  ...['Input.Text', 'Input.Number', 'Input.Date', 'Input.Time', 'Input.Toggle', 'Input.ChoiceSet'],
  ...['Action.OpenUrl', 'Action.Submit', 'Action.Execute', 'Action.ShowCard', 'Action.ToggleVisibility'],
]);

export function isNewer(version: string, than: string): boolean {
  const [major = 0, minor = 0] = version.split('.').map(Number);
  const [otherMajor = 0, otherMinor = 0] = than.split('.').map(Number);
  return major > otherMajor || (major === otherMajor && minor > otherMinor);
}

function meetsRequirements({ requires }: Json): boolean {
  return Object.entries(objectOf(requires)).every(
    ([feature, version]) => feature === 'adaptiveCards' && !isNewer(textOf(version) ?? '0', LATEST_VERSION),
  );
}

/** Columns, rows and cells may leave their type out. */
const isSupported = (item: Json) =>
  (item.type === undefined || KNOWN_TYPES.has(textOf(item.type) ?? '')) && meetsRequirements(item);

/** An unsupported child without a fallback of its own makes its parent fall back. */
function needsFallback(item: Json): boolean {
  const children = [item.items, item.columns, item.rows, item.cells, item.pages, item.actions].flatMap(objectsOf);
  return !isSupported(item) || children.some((child) => child.fallback === undefined && needsFallback(child));
}

/** The element or action to read in this one's place, if any. An unknown one without a fallback is kept for its text. */
export function resolveFallback(item: unknown): Json | undefined {
  if (!isObject(item)) return undefined;
  if (item.fallback === undefined) return meetsRequirements(item) ? item : undefined;
  // Web Chat does not know Action.Execute, so this is the action that the bot was tested with.
  const hasSubmit = item.type === 'Action.Execute' && objectOf(item.fallback).type === 'Action.Submit';
  return hasSubmit || needsFallback(item) ? resolveFallback(item.fallback) : item;
}
