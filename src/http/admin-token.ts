import { hash, timingSafeEqual } from 'node:crypto';
import type { RequestHandler } from 'express';
import { Problem } from './problem.js';

const digest = (text: string) => hash('sha256', text, 'buffer');

/** Digests are compared, so the time taken gives away neither the token nor its length. */
export function requireAdminToken(adminToken: string | undefined): RequestHandler {
  const expected = adminToken === undefined ? undefined : digest(adminToken);
  return (request, response, next) => {
    const given = /^Bearer +(.+)$/i.exec(request.headers.authorization ?? '')?.[1];
    if (!expected || given === undefined || !timingSafeEqual(digest(given), expected)) {
      response.setHeader('www-authenticate', 'Bearer');
      throw new Problem(
        401,
        expected
          ? 'Send the header "Authorization: Bearer <adminToken>".'
          : 'This needs an adminToken in the settings.',
      );
    }
    next();
  };
}
