import type { IncomingMessage } from 'node:http';
import { Problem } from './problem.js';

const MAX_BODY_BYTES = 4 * 1024 * 1024;

const tooLarge = () => new Problem(413, 'The body is over 4 MB.');

/** The bytes exactly as sent, which is what a signature covers. */
export function readRawBody(request: IncomingMessage & { body?: unknown }): Promise<Buffer> {
  if (request.readableEnded) {
    if (Buffer.isBuffer(request.body)) return Promise.resolve(request.body);
    return Promise.reject(
      new Problem(500, "Another body parser has read this request. Mount the relay's app before it."),
    );
  }
  if (Number(request.headers['content-length']) > MAX_BODY_BYTES) return Promise.reject(tooLarge());

  return new Promise((resolve, reject) => {
    const chunks: Buffer[] = [];
    let size = 0;
    request.on('data', (chunk: Buffer) => {
      if (size > MAX_BODY_BYTES) return;
      size += chunk.length;
      if (size > MAX_BODY_BYTES) reject(tooLarge());
      else chunks.push(chunk);
    });
    request.on('end', () => resolve(Buffer.concat(chunks)));
    request.on('error', () => reject(new Problem(400, 'The request ended early.')));
  });
}
