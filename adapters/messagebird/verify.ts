import { stringify } from 'node:querystring';
import {
  hmac,
  isFresh,
  sha256,
  signedByAny,
  verdict,
  verifiedClaims,
  z,
  type OneOrMore,
  type Verdict,
  type WebhookRequest,
} from '../kit/index.js';
import type { MessageBirdChannel } from './settings.js';

const JWT_LEEWAY_SECONDS = 5;
const HMAC_MAX_AGE_SECONDS = 300;

const jwtClaims = z.object({
  iss: z.literal('MessageBird'),
  jti: z.string().min(1),
  nbf: z.number().optional(),
  iat: z.number().optional(),
  exp: z.number(),
  url_hash: z.string(),
  payload_hash: z.string().optional(),
});

/** A JWT that fails never falls back to the older HMAC, which does not cover the host or the path. */
export function verify(request: WebhookRequest, { settings }: MessageBirdChannel): Verdict {
  const token = request.headers['messagebird-signature-jwt'];
  const keys = settings.signingKey;
  return verdict(token === undefined ? isValidHmac(request, keys) : isValidJwt(token, request, keys));
}

function isValidJwt(token: string, { url, body, receivedAt }: WebhookRequest, keys: OneOrMore): boolean {
  const claims = jwtClaims.safeParse(verifiedClaims(token, keys, ['HS256', 'HS384', 'HS512'])).data;
  if (!claims) return false;
  const now = receivedAt / 1000;
  return (
    now >= (claims.nbf ?? claims.iat ?? 0) - JWT_LEEWAY_SECONDS &&
    now <= claims.exp + JWT_LEEWAY_SECONDS &&
    claims.url_hash === sha256(url).toString('hex') &&
    claims.payload_hash === (body.length > 0 ? sha256(body).toString('hex') : undefined)
  );
}

function isValidHmac({ url, headers, body, receivedAt }: WebhookRequest, keys: OneOrMore): boolean {
  const timestamp = headers['messagebird-request-timestamp'];
  if (!timestamp || !isFresh(timestamp, receivedAt, HMAC_MAX_AGE_SECONDS)) return false;
  const bodyHash = sha256(body);
  return sortedQueries(url).some((query) =>
    signedByAny(keys, headers['messagebird-signature'], (key) =>
      hmac('sha256', key, `${timestamp}\n${query}\n`, bodyHash).toString('base64'),
    ),
  );
}

/** MessageBird's Go and Node libraries encode the sorted query differently, so both forms are tried. */
function sortedQueries(url: string): string[] {
  const query = new URLSearchParams(/\?(.*)/.exec(url)?.[1]);
  query.sort();
  const go = query.toString().replaceAll('*', '%2A').replaceAll('%7E', '~');
  const node = [...query]
    .map(([name, value]) => stringify({ [name]: name === 'statusDatetime' ? value.replaceAll(' ', '+') : value }))
    .join('&');
  return go === node ? [go] : [go, node];
}
