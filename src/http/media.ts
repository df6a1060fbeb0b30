import type { RequestHandler } from 'express';
import { essenceOf } from '../content/text/media-type.js';
import { findFile } from '../store/files.js';
import type { Sql } from '../store/sql.js';
import { Problem } from './problem.js';

const TOKEN = /^[\w.+-]+$/;
/** What a browser may show in place. None of these can hold a script. */
const INLINE = /^(image\/(jpeg|png|gif|webp)|audio\/[\w.-]+|video\/[\w.-]+)$/;
/** Types that a browser would run, were it to ignore the other headers. */
const ACTIVE = /html|[/+]xml$|svg|script|multipart|xsl/;

/** Files come from customers and share an origin with the console, so none may ever run as a page. */
export function serveMedia(db: Sql): RequestHandler<{ token: string }> {
  return async (request, response) => {
    const { token } = request.params;
    const file = TOKEN.test(token) ? await findFile(db, token) : undefined;
    if (!file) throw new Problem(404, 'There is no such file, or its link has expired.');
    const { bytes, contentType, name } = file;
    const essence = essenceOf(contentType);

    if (!INLINE.test(essence)) response.attachment(name);
    response.setHeader('content-type', ACTIVE.test(essence) ? 'application/octet-stream' : contentType);
    response.set({
      'content-security-policy': "default-src 'none'; sandbox",
      'x-content-type-options': 'nosniff',
      'cache-control': 'private, no-store',
      'referrer-policy': 'no-referrer',
      'accept-ranges': 'bytes',
    });

    // Phones ask for audio and video in ranges.
    const ranges = request.range(bytes.length);
    const range = typeof ranges === 'object' && ranges.length === 1 ? ranges[0] : undefined;
    if (range) response.status(206).set('content-range', `bytes ${range.start}-${range.end}/${bytes.length}`);
    const body = range ? bytes.subarray(range.start, range.end + 1) : bytes;
    response.set('content-length', String(body.length)).end(body);
  };
}
