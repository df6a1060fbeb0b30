import { extension, lookup } from 'mime-types';

/** Where the first extension that is registered for a type is not the one that phones and Omnichannel know. */
const USUAL_EXTENSIONS = new Map([
  ['audio/aac', 'aac'],
  ['audio/mpeg', 'mp3'],
  ['audio/ogg', 'ogg'],
  ['audio/opus', 'opus'],
  ['image/jpg', 'jpg'],
  ['video/quicktime', 'mov'],
]);
const MAX_TYPE_LENGTH = 300;
const MAX_DERIVED_NAME = 100;
/** The path of the relay's own links, which end in a random token. */
const HOSTED_PATH = /\/media\/[\w-]{32}\.\w+$/;

/** A media type in lower case, without its parameters. */
export const essenceOf = (contentType: string) => (contentType.split(';', 1)[0] ?? '').trim().toLowerCase();

/**
 * The parameter without which a file may not play or read right, ready to append to its type: `codecs` for sound and
 * video, and `charset` for text. Empty if there is none. It is safe to put in a header.
 */
export function parameterOf(contentType: string): string {
  const type = contentType.slice(0, MAX_TYPE_LENGTH);
  const kind = essenceOf(type).split('/', 1)[0];
  const name = kind === 'text' ? 'charset' : kind === 'audio' || kind === 'video' ? 'codecs' : undefined;
  for (const parameter of type.split(';').slice(1)) {
    const [, key, quoted, bare] = /^(\w+) *= *(?:"([\w.+, -]+)"|([\w.+,-]+))$/.exec(parameter.trim()) ?? [];
    const value = quoted ?? bare;
    if (value && key?.toLowerCase() === name) return `; ${name ?? ''}=${/[, ]/.test(value) ? `"${value}"` : value}`;
  }
  return '';
}

export function extensionOf(contentType: string): string {
  const type = essenceOf(contentType);
  return USUAL_EXTENSIONS.get(type) ?? (extension(type) || 'bin');
}

/** A name for a file that has none: the end of its link if that suits its type, and otherwise one such as `file.pdf`. */
export function deriveFileName(contentType: string, url?: string): string {
  const suffix = extensionOf(contentType);
  const name = url === undefined ? '' : lastSegmentOf(url);
  const suggested = /^[^\p{C}/\\]+\.\w{1,8}$/u.test(name) && lookup(name);
  const suits = suggested && (suffix === 'bin' || extensionOf(suggested) === suffix || name.endsWith(`.${suffix}`));
  return suits ? name : `file.${suffix}`;
}

function lastSegmentOf(url: string): string {
  try {
    const { protocol, pathname } = new URL(url);
    if (!protocol.startsWith('http') || HOSTED_PATH.test(pathname)) return '';
    const name = decodeURIComponent(pathname.slice(pathname.lastIndexOf('/') + 1));
    return name.length <= MAX_DERIVED_NAME ? name : '';
  } catch {
    return '';
  }
}
