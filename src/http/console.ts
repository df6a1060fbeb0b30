import { readFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import express, { Router } from 'express';
import { Problem } from './problem.js';

const PACKAGE = dirname(createRequire(import.meta.url).resolve('directline-relay/package.json'));
const BUILT_PAGES = join(PACKAGE, 'dist', 'src', 'console');

/** The operator's pages. They hold no data, which they fetch from the API with the token that is typed in. */
export function consoleRoutes(adminToken: string | undefined): Router {
  if (adminToken !== undefined) return pageRoutes('operator');
  return Router().use(() => {
    throw new Problem(404, 'The console is off. It needs an adminToken in the settings.');
  });
}

/** Serves one folder of `src/console` as a page, with what the pages share. */
export function pageRoutes(folder: string, imageOrigins: string[] = []): Router {
  const headers = {
    'content-security-policy': [
      "default-src 'none'",
      "script-src 'self'",
      "style-src 'self'",
      "connect-src 'self'",
      ["img-src 'self'", ...imageOrigins].join(' '),
      "base-uri 'none'",
      "form-action 'none'",
      "frame-ancestors 'none'",
      "require-trusted-types-for 'script'",
    ].join('; '),
    'x-content-type-options': 'nosniff',
    'referrer-policy': 'no-referrer',
    'cross-origin-opener-policy': 'same-origin',
    'cache-control': 'no-cache',
  };

  const router = Router().use((_, response, next) => {
    response.set(headers);
    next();
  });
  router.get('/', async (request, response) => {
    const page = await readFile(join(BUILT_PAGES, folder, 'index.html'), 'utf8');
    // A proxy may strip a prefix that we never see, so links are relative, and a final slash puts them one level off.
    const finalSlash = /^[^?]*\/(\?|$)/.test(request.originalUrl);
    response.type('html').send(finalSlash ? page.replaceAll('="./', '="../') : page);
  });
  for (const served of [folder, 'common']) {
    const options = { index: false, redirect: false, cacheControl: false };
    router.use(`/${served}`, express.static(join(BUILT_PAGES, served), options));
  }
  return router;
}
