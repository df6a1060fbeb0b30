const MAX_DEPTH = 64;
/** Counted over all the arrays in a body. Meta's largest batch, of 1,000 updates, holds about 5,000. */
const MAX_ITEMS = 20_000;

const QUOTE = 0x22;
const COMMA = 0x2c;
const BACKSLASH = 0x5c;
const OPEN_ARRAY = 0x5b;
const CLOSE_ARRAY = 0x5d;
const OPEN_OBJECT = 0x7b;
const CLOSE_OBJECT = 0x7d;

/** Thrown for a verified webhook whose body cannot be parsed. Its message is logged, so it must not quote the body. */
export class UnreadableWebhook extends Error {
  override name = 'UnreadableWebhook';
}

/**
 * Parses untrusted JSON. Throws `UnreadableWebhook` if it is invalid, nests deeper than 64 levels or holds more than
 * 20,000 array items. The limits prevent a stack overflow and slow validation.
 */
export function parseJson(body: Buffer): unknown {
  checkLimits(body);
  try {
    return JSON.parse(body.toString().replace(/^\uFEFF/, ''));
  } catch {
    throw new UnreadableWebhook('The body is not JSON.');
  }
}

function checkLimits(json: Buffer): void {
  const open: number[] = [];
  let items = 0;
  let inString = false;
  for (let at = 0; at < json.length; at++) {
    const byte = json[at];
    if (inString) {
      if (byte === BACKSLASH) at++;
      else if (byte === QUOTE) inString = false;
    } else if (byte === QUOTE) inString = true;
    else if (byte === CLOSE_ARRAY || byte === CLOSE_OBJECT) open.pop();
    else if ((byte === OPEN_ARRAY || byte === OPEN_OBJECT) && open.push(byte) > MAX_DEPTH) {
      throw new UnreadableWebhook(`The body nests deeper than ${MAX_DEPTH} levels.`);
    } else if ((byte === OPEN_ARRAY || (byte === COMMA && open.at(-1) === OPEN_ARRAY)) && ++items > MAX_ITEMS) {
      throw new UnreadableWebhook(`The body's lists hold more than ${MAX_ITEMS} items. Send smaller batches.`);
    }
  }
}
