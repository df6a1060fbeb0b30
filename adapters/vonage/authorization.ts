import { randomUUID, sign } from 'node:crypto';
import { basicAuth, bearerAuth } from '../kit/index.js';
import { readPrivateKey, type VonageChannel } from './settings.js';

const TOKEN_LIFE_SECONDS = 900;

/** An RSA signature costs more than the rest of a send, so a token is cached for half its lifetime. */
const tokens = new WeakMap<object, { token: string; renewAt: number }>();

/** The application's credentials are preferred, since receipts go to the application's webhooks. */
export function authorization({ settings }: VonageChannel): { authorization: string } {
  const { apiKey = '', apiSecret = '', applicationId, privateKey } = settings;
  if (!applicationId || !privateKey) return basicAuth(apiKey, apiSecret);
  const now = Math.floor(Date.now() / 1000);
  let cached = tokens.get(settings);
  if (!cached || now >= cached.renewAt) {
    cached = { token: applicationToken(applicationId, privateKey, now), renewAt: now + TOKEN_LIFE_SECONDS / 2 };
    tokens.set(settings, cached);
  }
  return bearerAuth(cached.token);
}

function applicationToken(applicationId: string, privateKey: string, now: number): string {
  const claims = { application_id: applicationId, iat: now, exp: now + TOKEN_LIFE_SECONDS, jti: randomUUID() };
  const signed = [{ alg: 'RS256', typ: 'JWT' }, claims]
    .map((part) => Buffer.from(JSON.stringify(part)).toString('base64url'))
    .join('.');
  return `${signed}.${sign('sha256', Buffer.from(signed), readPrivateKey(privateKey)).toString('base64url')}`;
}
