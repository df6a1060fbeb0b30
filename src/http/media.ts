import type { Request, RequestHandler, Response } from 'express';
import { essenceOf } from '../content/text/media-type.js';
import { FileGoneError, FileStore } from '../relay/runtime/file-store.js';
import { findFile, type StoredFile } from '../store/files.js';
import type { Database } from '../store/sql.js';
import { Problem } from './problem.js';

const TOKEN = /^[\w.+-]+$/;
/** What a browser may show in place. None of these can hold a script. */
const INLINE = /^(image\/(jpeg|png|gif|webp)|audio\/[\w.-]+|video\/[\w.-]+)$/;
/** Types that a browser would run, were it to ignore the other headers. */
const ACTIVE = /html|[/+]xml$|svg|script|multipart|xsl/;
/** On one node. Each holds a chunk in memory. */
const MAX_READERS_OF_A_FILE = 500;
/** A write ends only once much of the kernel's buffer has drained, which takes a slow reader minutes. */
const STALL_MS = 300_000;

const noSuchFile = () => new Problem(404, 'There is no such file, or its link has expired.');

export function serveMedia(db: Database, stallMs = STALL_MS): RequestHandler<{ token: string }> {
  const files = new FileStore(db);
  const readers = new Map<string, number>();

  return async (request, response) => {
    const { token } = request.params;
    const file = TOKEN.test(token) ? await findFile(db, token) : undefined;
    if (!file) throw noSuchFile();
    const range = rangeOf(request, response, file);
    const { start, end } = range ?? { start: 0, end: file.size };
    const writeHead = () => {
      describe(response, file);
      if (range) response.status(206).set('content-range', `bytes ${start}-${end - 1}/${file.size}`);
      response.set('content-length', String(end - start));
    };
    if (request.method === 'HEAD' || file.size === 0) {
      writeHead();
      response.end();
      return;
    }

    const others = readers.get(token) ?? 0;
    if (others >= MAX_READERS_OF_A_FILE) {
      response.set('retry-after', '5');
      throw new Problem(503, `This file has ${MAX_READERS_OF_A_FILE} readers already. Try again later.`);
    }
    readers.set(token, others + 1);
    try {
      await send(response, files.read(file, { start, end, reuseBuffer: true }), writeHead, stallMs);
    } catch (error) {
      if (!response.headersSent) throw error instanceof FileGoneError ? noSuchFile() : error;
      // The reader sees that the length falls short, and can ask for the rest.
      response.destroy();
    } finally {
      const left = (readers.get(token) ?? 1) - 1;
      if (left === 0) readers.delete(token);
      else readers.set(token, left);
    }
  };
}

/** Phones ask for audio and video in ranges. Several at once, or a malformed one, get the whole file. */
function rangeOf(request: Request, response: Response, { size }: StoredFile) {
  const header = request.get('range') ?? '';
  if (!/^bytes=\s*(\d+-\d*|-\d+)\s*$/i.test(header)) return undefined;
  // A suffix that is longer than the file means all of it (RFC 9110, 14.1.2).
  if (size > 0 && Number(/=\s*-(\d+)/.exec(header)?.[1]) >= size) return { start: 0, end: size };
  const ranges = request.range(size);
  const range = typeof ranges === 'object' ? ranges[0] : undefined;
  if (range) return { start: range.start, end: range.end + 1 };
  response.set('content-range', `bytes */${size}`);
  throw new Problem(416, `The range is outside the file, which has ${size} bytes.`);
}

/** Files come from customers and share an origin with the console, so none may ever run as a page. */
function describe(response: Response, { contentType, name }: StoredFile): void {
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
}

/** The head waits for the first chunk, so that a failure until then can still have its own status. */
async function send(response: Response, chunks: AsyncIterable<Buffer>, writeHead: () => void, stallMs: number) {
  for await (const chunk of chunks) {
    if (response.destroyed) return;
    if (!response.headersSent) writeHead();
    // The next chunk overwrites this one, so it must have left first.
    if (!(await write(response, chunk, stallMs))) return void response.destroy();
  }
  response.end();
}

function write(response: Response, chunk: Buffer, stallMs: number): Promise<boolean> {
  return new Promise((resolve) => {
    const settle = (written: boolean) => {
      clearTimeout(stall);
      response.off('close', fail);
      resolve(written);
    };
    const fail = () => settle(false);
    const stall = setTimeout(fail, stallMs);
    response.on('close', fail).write(chunk, (error) => settle(!error));
  });
}
