import { createHmac, hash, timingSafeEqual } from 'node:crypto';
import { z } from 'zod';
import type { Verdict } from '../contract.js';
import { listOf, type OneOrMore } from './settings.js';

const CLOCK_SKEW_SECONDS = 300;

export function sha256(data: string | Buffer): Buffer {
  return hash('sha256', data, 'buffer');
}

/** The HMAC of the concatenated parts. */
export function hmac(algorithm: string, key: string | Buffer, ...parts: (string | Buffer)[]): Buffer {
  const mac = createHmac(algorithm, key);
  for (const part of parts) mac.update(part);
  return mac.digest();
}

/** Compares in constant time. Only the length can leak. */
export function safeEqual(given: string | undefined, expected: string): boolean {
  const left = Buffer.from(given ?? '');
  const right = Buffer.from(expected);
  return left.length === right.length && timingSafeEqual(left, right);
}

/** Whether `sign` produces this signature for any of the keys. Compares in constant time. */
export function signedByAny(keys: OneOrMore, signature: string | undefined, sign: (key: string) => string): boolean {
  return !!signature && listOf(keys).some((key) => safeEqual(signature, sign(key)));
}

/**
 * Whether `signedAt`, in Unix seconds, is at most `maxAgeSeconds` before `receivedAt`, in milliseconds, and at most
 * five minutes after it.
 */
export function isFresh(signedAt: string | number | undefined, receivedAt: number, maxAgeSeconds: number): boolean {
  const age = receivedAt / 1000 - Number(signedAt);
  return age <= maxAgeSeconds && age >= -CLOCK_SKEW_SECONDS;
}

/** Turns the result of a signature check into the value that `verify` returns. */
export function verdict(genuine: boolean): Verdict {
  return genuine ? 'genuine' : 'forged';
}

const JWT_HASHES = { HS256: 'sha256', HS384: 'sha384', HS512: 'sha512' };
const jwtHeader = z.object({ alg: z.string() });

/**
 * The claims of a JWT that was signed with one of the keys and one of the algorithms, else `undefined`. Only the
 * signature is checked: the caller must validate the claims, including the times.
 */
export function verifiedClaims(token: string, keys: OneOrMore, algorithms: (keyof typeof JWT_HASHES)[]): unknown {
  // No JWT library is used: they go through WebCrypto, which costs a trip to the thread pool for each webhook.
  const [header = '', claims = '', signature, extra] = token.split('.', 4);
  const named = jwtHeader.safeParse(decodeSegment(header)).data?.alg;
  const algorithm = algorithms.find((allowed) => allowed === named);
  if (!algorithm || extra !== undefined) return undefined;
  const sign = (key: string) => hmac(JWT_HASHES[algorithm], key, `${header}.${claims}`).toString('base64url');
  return signedByAny(keys, signature, sign) ? decodeSegment(claims) : undefined;
}

function decodeSegment(segment: string): unknown {
  try {
    return JSON.parse(Buffer.from(segment, 'base64url').toString());
  } catch {
    return undefined;
  }
}
