const MAX_DEPTH = 64;

const QUOTE = 0x22;
const BACKSLASH = 0x5c;
const OPEN_ARRAY = 0x5b;
const CLOSE_ARRAY = 0x5d;
const OPEN_OBJECT = 0x7b;
const CLOSE_OBJECT = 0x7d;

/** A signed request that cannot be read. The message quotes nothing from the body, so it is safe to log. */
export class UnreadableWebhook extends Error {
  override name = 'UnreadableWebhook';
}

/** Parses outside JSON. Deep nesting is refused first, since it would overflow the stack of whatever walks it later. */
export function parseJson(body: Buffer): unknown {
  if (nestsTooDeep(body)) throw new UnreadableWebhook(`The body nests deeper than ${MAX_DEPTH} levels.`);
  try {
    return JSON.parse(body.toString().replace(/^\uFEFF/, ''));
  } catch {
    throw new UnreadableWebhook('The body is not JSON.');
  }
}

function nestsTooDeep(json: Buffer): boolean {
  let depth = 0;
  let inString = false;
  for (let at = 0; at < json.length; at++) {
    const byte = json[at];
    if (inString) {
      if (byte === BACKSLASH) at++;
      else if (byte === QUOTE) inString = false;
    } else if (byte === QUOTE) inString = true;
    else if (byte === CLOSE_ARRAY || byte === CLOSE_OBJECT) depth--;
    else if ((byte === OPEN_ARRAY || byte === OPEN_OBJECT) && ++depth > MAX_DEPTH) return true;
  }
  return false;
}
