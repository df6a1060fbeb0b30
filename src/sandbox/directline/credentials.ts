import { createHmac, randomBytes } from 'node:crypto';
import type { Account } from './activity.js';
import { HttpError } from './http.js';
import type { Settings } from './settings.js';

/** What a token allows. */
export interface Grant {
  conversationId: string;
  /** Replaces `from` on everything posted with the token. */
  boundUser?: Account;
  copilot?: boolean;
}

interface Claims {
  grant: Grant;
  use: 'rest' | 'stream';
  serial: number;
  expiresAt: number;
}

const HEADER = Buffer.from('{"alg":"HS256","typ":"JWT"}').toString('base64url');

/** Tokens are signed and carry their own claims, so that issuing one costs no memory. */
export class Credentials {
  readonly #key = randomBytes(32);
  #issued = 0;
  #expiredThrough = 0;

  constructor(private readonly settings: Settings) {}

  issue(grant: Grant) {
    const lifetime = this.settings.tokenLifetimeSeconds;
    return { conversationId: grant.conversationId, token: this.#sign(grant, 'rest', lifetime), expires_in: lifetime };
  }

  issueForStream(conversationId: string): string {
    return this.#sign({ conversationId }, 'stream', this.settings.streamUrlLifetimeSeconds);
  }

  expireAll(): void {
    this.#expiredThrough = this.#issued;
  }

  /** Returns a token's grant, or `undefined` for the secret, which is valid for every conversation. */
  authorize(authorization: string | undefined): Grant | undefined {
    const credential = /^Bearer (\S+)$/i.exec(authorization ?? '')?.[1];
    if (!credential) throw new HttpError(401, 'BadArgument', 'Missing token or secret.');
    return credential === this.settings.secret ? undefined : this.verify(credential, 'rest');
  }

  verify(token: string, use: Claims['use']): Grant {
    const [header, payload = '', signature] = token.split('.');
    const genuine = header === HEADER && signature === this.#signatureOf(payload);
    const claims = genuine ? (JSON.parse(Buffer.from(payload, 'base64url').toString()) as Claims) : undefined;
    if (claims?.use !== use) throw new HttpError(403, 'BadArgument', 'Invalid token or secret.');
    if (claims.expiresAt <= Date.now() || claims.serial <= this.#expiredThrough) {
      throw new HttpError(403, 'TokenExpired', 'Token expired.');
    }
    return claims.grant;
  }

  #sign(grant: Grant, use: Claims['use'], lifetimeSeconds: number): string {
    const claims: Claims = { grant, use, serial: ++this.#issued, expiresAt: Date.now() + lifetimeSeconds * 1000 };
    const payload = Buffer.from(JSON.stringify(claims)).toString('base64url');
    return `${HEADER}.${payload}.${this.#signatureOf(payload)}`;
  }

  #signatureOf(payload: string): string {
    return createHmac('sha256', this.#key).update(`${HEADER}.${payload}`).digest('base64url');
  }
}
