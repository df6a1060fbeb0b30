import { randomUUID, sign } from 'node:crypto';
import { basicAuth, bearerAuth } from '../kit/index.js';
import { readPrivateKey, type VonageChannel } from './settings.js';

const TOKEN_LIFE_SECONDS = 900;

/** An RSA signature costs more than the rest of a send, so a token serves for half its life. */
const tokens = new WeakMap<object, { token: string; renewAt: number }>();

/** The application comes first, since its webhooks are the ones that get the receipts. */
export function authorization({ settings }: VonageChannel): { authorization: string } {
  const { apiKey = '', apiSecret = '', applicationId, privateKey } = settings;
  if (!applicationId || !privateKey) return basicAuth(apiKey, apiSecret);
  const now = Math.floor(Date.now() / 1000);
  let kept = tokens.get(settings);
  if (!kept || now >= kept.renewAt) {
    kept = { token: applicationToken(applicationId, privateKey, now), renewAt: now + TOKEN_LIFE_SECONDS / 2 };
    tokens.set(settings, kept);
  }
  return bearerAuth(kept.token);
}

function applicationToken(applicationId: string, privateKey: string, now: number): string {
  const claims = { application_id: applicationId, iat: now, exp: now + TOKEN_LIFE_SECONDS, jti: randomUUID() };
  const signed = [{ alg: 'RS256', typ: 'JWT' }, claims]
    .map((part) => Buffer.from(JSON.stringify(part)).toString('base64url'))
    .join('.');
  return `${signed}.${sign('sha256', Buffer.from(signed), readPrivateKey(privateKey)).toString('base64url')}`;
}
