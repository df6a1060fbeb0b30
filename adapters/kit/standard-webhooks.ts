import { z } from 'zod';
import type { WebhookRequest } from '../contract.js';
import { listOf, type OneOrMore } from './settings.js';
import { hmac, isFresh, safeEqual } from './signatures.js';

const PREFIX = 'whsec_';
const MAX_AGE_SECONDS = 300;

/** A setting for a Standard Webhooks secret. 32 base64 characters hold the 24 bytes that the standard requires. */
export const webhookSecret = z
  .string()
  .regex(
    /^whsec_[A-Za-z0-9+/]{32,}={0,2}$/,
    'must be whsec_ and then at least 24 bytes in base64; make them with: openssl rand -base64 32',
  );

/** The three Standard Webhooks headers for a request, signed at the current time. Each secret adds a signature. */
export function signStandardWebhook(secret: OneOrMore, id: string, body: string | Buffer): Record<string, string> {
  const timestamp = String(Math.floor(Date.now() / 1000));
  return {
    'webhook-id': id,
    'webhook-timestamp': timestamp,
    'webhook-signature': signatures(secret, id, timestamp, body).join(' '),
  };
}

/** Whether the request has a valid Standard Webhooks signature, with a timestamp within five minutes. */
export function isStandardWebhook({ headers, body, receivedAt }: WebhookRequest, secret: OneOrMore): boolean {
  const { 'webhook-id': id, 'webhook-timestamp': timestamp, 'webhook-signature': given } = headers;
  if (!id || !timestamp || !given || !isFresh(timestamp, receivedAt, MAX_AGE_SECONDS)) return false;
  const expected = signatures(secret, id, timestamp, body);
  return given.split(' ').some((signature) => expected.some((ours) => safeEqual(signature, ours)));
}

function signatures(secrets: OneOrMore, id: string, timestamp: string, body: string | Buffer): string[] {
  return listOf(secrets).map((secret) => {
    const key = Buffer.from(secret.slice(PREFIX.length), 'base64');
    return `v1,${hmac('sha256', key, `${id}.${timestamp}.`, body).toString('base64')}`;
  });
}
