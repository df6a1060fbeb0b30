import { createHash, createHmac } from 'node:crypto';

export const JSON_TYPE = { 'content-type': 'application/json' };

export const seconds = (ms: number) => Math.floor(ms / 1000);

export const hashOf = (text: string) => createHash('sha256').update(text).digest('hex');

export const basic = (user: string, password: string) => `Basic ${btoa(`${user}:${password}`)}`;

export function hs256Token(claims: object, key: string): string {
  const signed = [{ alg: 'HS256', typ: 'JWT' }, claims]
    .map((part) => Buffer.from(JSON.stringify(part)).toString('base64url'))
    .join('.');
  return `${signed}.${createHmac('sha256', key).update(signed).digest('base64url')}`;
}
