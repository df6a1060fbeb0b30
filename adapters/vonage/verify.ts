import { isFresh, sha256, verdict, verifiedClaims, z, type Verdict, type WebhookRequest } from '../kit/index.js';
import type { VonageChannel } from './settings.js';

// Vonage documents the hash as optional, but without it a captured token would be valid for any body.
const jwtClaims = z.object({ iat: z.number(), exp: z.number().optional(), payload_hash: z.string() });

export function verify({ headers, body, receivedAt }: WebhookRequest, { settings }: VonageChannel): Verdict {
  // Vonage occasionally omits the signature, and asks for a 5xx so that it retries.
  if (headers.authorization === undefined) return 'resend';
  const token = /^Bearer +(\S+)$/i.exec(headers.authorization)?.[1] ?? '';
  const claims = jwtClaims.safeParse(verifiedClaims(token, settings.signatureSecret, ['HS256'])).data;
  return verdict(
    claims !== undefined &&
      isFresh(claims.iat, receivedAt, settings.maxSignatureAgeSeconds) &&
      receivedAt / 1000 <= (claims.exp ?? Infinity) &&
      claims.payload_hash.toLowerCase() === sha256(body).toString('hex'),
  );
}
