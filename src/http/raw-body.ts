import type { IncomingMessage } from 'node:http';
import { ByteCollector } from '../../adapters/kit/bytes.js';
import { Problem } from './problem.js';

const MB = 1024 * 1024;

export const bodyLimits = {
  bytes: 4 * MB,
  silenceMs: 10_000,
  totalMs: 60_000,
  /** For all the large bodies that are arriving at once. Anyone can send a webhook, and it is checked only when whole. */
  sharedBytes: 128 * MB,
  /** A body up to this size needs none of the shared bytes, so that large ones cannot keep ordinary webhooks out. */
  smallBytes: 64 * 1024,
};

let sharedBytesInUse = 0;

const tooLarge = () => new Problem(413, 'The body is over 4 MB.');
const tooSlow = () =>
  new Problem(408, 'The body stopped for 10 s, or took over a minute. Check its Content-Length, and send it again.');
const tooMany = () => new Problem(503, 'Too many large requests are arriving at once. Send it again later.');

/** The bytes exactly as sent, which is what a signature covers. */
export function readRawBody(request: IncomingMessage & { body?: unknown }): Promise<Buffer> {
  if (request.readableEnded) {
    if (Buffer.isBuffer(request.body)) return Promise.resolve(request.body);
    return Promise.reject(
      new Problem(500, "Another body parser has read this request. Mount the relay's app before it."),
    );
  }
  if (Number(request.headers['content-length']) > bodyLimits.bytes) return Promise.reject(tooLarge());

  return new Promise((resolve, reject) => {
    const deadline = performance.now() + bodyLimits.totalMs;
    let body: ByteCollector | undefined = new ByteCollector();
    let size = 0;
    let shared = 0;
    const finish = (problem?: Problem) => {
      if (!body) return;
      clearTimeout(silence);
      sharedBytesInUse -= shared;
      if (problem) reject(problem);
      else resolve(body.bytes);
      body = undefined;
    };
    const silence = setTimeout(() => {
      // If it was this process that stood still, the bytes are waiting, and are read before an immediate runs.
      const sizeBefore = size;
      setImmediate(() => size === sizeBefore && finish(tooSlow()));
    }, bodyLimits.silenceMs);

    request.on('data', (chunk: Buffer) => {
      if (!body) return;
      silence.refresh();
      size += chunk.length;
      if (size > bodyLimits.smallBytes) {
        sharedBytesInUse += size - shared;
        shared = size;
      }
      if (size > bodyLimits.bytes) finish(tooLarge());
      else if (shared > 0 && sharedBytesInUse > bodyLimits.sharedBytes) finish(tooMany());
      else if (performance.now() > deadline) finish(tooSlow());
      else body.add(chunk);
    });
    request.on('end', () => finish());
    request.on('error', () => finish(new Problem(400, 'The request ended early.')));
  });
}
