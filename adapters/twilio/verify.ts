import { parse, stringify } from 'node:querystring';
import { hmac, lookUp, sha256, signedByAny, verdict, type Verdict, type WebhookRequest } from '../kit/index.js';
import type { TwilioChannel } from './settings.js';

const HASHES = { HMAC_SHA1: 'sha1', HMAC_SHA256: 'sha256' };
/** Twilio sends a few dozen. The form is sorted before its signature is checked, so a huge one would waste CPU. */
const MAX_FIELDS = 1000;

/** The signature has no timestamp, so only deduplication by message id stops a replay. */
export function verify({ url, headers, body }: WebhookRequest, { settings }: TwilioChannel): Verdict {
  const signature = headers['x-twilio-signature'];
  const signatureSettings = headers['x-twilio-webhooks-signature-settings'];
  const hash = lookUp(
    HASHES,
    /algorithm=\s*([^,\s]*)/i.exec(signatureSettings ?? '')?.[1]?.toUpperCase() ?? 'HMAC_SHA1',
  );
  if (!signature || !hash || !URL.canParse(url)) return 'forged';
  const keys = signatureSettings === undefined ? settings.authToken : (settings.sharedKey ?? settings.authToken);

  // A JSON body is covered by its hash in the signed query, and any other is covered as a form.
  const bodyHash = new URL(url).searchParams.get('bodySHA256');
  if (bodyHash !== null && bodyHash !== sha256(body).toString('hex')) return 'forged';
  const encoded = bodyHash === null ? body.toString() : '';
  if (encoded.split('&', MAX_FIELDS + 1).length > MAX_FIELDS) return 'forged';
  const form = new URLSearchParams(encoded);
  if ((form.get('AccountSid') ?? settings.accountSid) !== settings.accountSid) return 'forged';

  const fields = signedFields(form);
  const isSignedFor = (signedUrl: string) =>
    signedByAny(keys, signature, (key) => hmac(hash, key, signedUrl, fields).toString('base64'));
  return verdict(isSignedFor(url) || urlVariants(url).some(isSignedFor));
}

/** Names and values in the order of their code units, with no separators. A repeated pair counts once. */
function signedFields(form: URLSearchParams): string {
  const values = new Map<string, Set<string>>();
  for (const [name, value] of form) values.set(name, (values.get(name) ?? new Set<string>()).add(value));
  return [...values.keys()]
    .sort()
    .flatMap((name) => [...(values.get(name) ?? [])].sort().map((value) => name + value))
    .join('');
}

/** Twilio is not consistent about the port or about escapes in the query, so its own library tries these too. */
function urlVariants(url: string): string[] {
  const { protocol, hostname, port, pathname, search } = new URL(url);
  const bare = `${protocol}//${hostname}`;
  const origins = [bare, `${bare}:${port || (protocol === 'https:' ? 443 : 80)}`];
  const targets = new Set([
    url.replace(/^\w+:\/\/[^/?]*/, ''),
    pathname + search,
    pathname + (search && `?${stringify(parse(search.slice(1)))}`),
  ]);
  return origins.flatMap((origin) => [...targets].map((target) => origin + target)).filter((other) => other !== url);
}
