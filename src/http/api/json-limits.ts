/** Room for the deepest card that is read, within a message. */
const MAX_DEPTH = 100;
/** Room for the largest card, with four times as much data. */
const MAX_VALUES = 100_000;

const [QUOTE, BACKSLASH, COMMA, OPEN_ARRAY, OPEN_OBJECT, CLOSE_ARRAY, CLOSE_OBJECT] = Buffer.from('"\\,[{]}');

/** Describes the limit that a body exceeds, if any. It reads the bytes, since parsing 4 MB of values takes a second. */
export function exceededJsonLimit(json: Buffer): string | undefined {
  let depth = 0;
  let values = 0;
  let inString = false;
  for (let at = 0; at < json.length; at++) {
    const byte = json[at];
    if (byte === QUOTE) inString = !inString;
    else if (inString) at += Number(byte === BACKSLASH);
    else if (byte === CLOSE_ARRAY || byte === CLOSE_OBJECT) depth--;
    else if (byte === COMMA || byte === OPEN_ARRAY || byte === OPEN_OBJECT) {
      if (byte !== COMMA && ++depth > MAX_DEPTH) return `It is nested deeper than ${MAX_DEPTH} levels.`;
      if (++values > MAX_VALUES) return `It holds more than ${MAX_VALUES} values. Send less at once.`;
    }
  }
  return undefined;
}
