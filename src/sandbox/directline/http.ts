import type { IncomingMessage, ServerResponse } from 'node:http';
import { z } from 'zod';
import { withoutNulls } from './activity.js';

export interface HttpResponse {
  status: number;
  headers?: Record<string, string>;
  body?: string | Buffer;
}

export const json = (value: unknown, status = 200): HttpResponse => ({
  status,
  headers: { 'content-type': 'application/json; charset=utf-8' },
  body: JSON.stringify(value),
});

export const errorResponse = (status: number, code: string, message: string) =>
  json({ error: { code, message } }, status);

/** Thrown by a route to answer with Direct Line's error body. */
export class HttpError extends Error {
  constructor(
    readonly status: number,
    readonly code: string,
    message: string,
  ) {
    super(message);
  }
}

export function responseForError(error: unknown): HttpResponse {
  if (error instanceof HttpError) return errorResponse(error.status, error.code, error.message);
  if (error instanceof URIError) return errorResponse(400, 'BadArgument', 'The address is not properly encoded.');
  return errorResponse(500, 'ServiceError', String(error));
}

export function send(response: ServerResponse, { status, headers, body = '' }: HttpResponse): void {
  response.writeHead(status, { ...headers, 'content-length': Buffer.byteLength(body) }).end(body);
}

/** A body over the limit is drained before it is refused, so that the client sees the answer and not a reset. */
export function readBody(request: IncomingMessage, limit: number): Promise<Buffer> {
  return new Promise((resolve, reject) => {
    const chunks: Buffer[] = [];
    let size = 0;
    request.on('data', (chunk: Buffer) => {
      size += chunk.length;
      if (size <= limit) chunks.push(chunk);
    });
    request.on('end', () => {
      if (size <= limit) resolve(Buffer.concat(chunks));
      else reject(new HttpError(413, 'MessageSizeTooBig', 'The request is too large.'));
    });
    request.on('error', reject);
  });
}

export function parseJson(body: Buffer): unknown {
  if (body.length === 0) return {};
  try {
    return JSON.parse(body.toString());
  } catch {
    throw new HttpError(400, 'BadSyntax', 'The body is not JSON.');
  }
}

export function validate<Schema extends z.ZodType>(schema: Schema, value: unknown): z.output<Schema> {
  const result = schema.safeParse(withoutNulls(value));
  if (!result.success) throw new HttpError(400, 'BadArgument', z.prettifyError(result.error));
  return result.data;
}

export function splitTarget(target = ''): { path: string; query: URLSearchParams } {
  const mark = target.indexOf('?');
  if (mark < 0) return { path: target, query: new URLSearchParams() };
  return { path: target.slice(0, mark), query: new URLSearchParams(target.slice(mark + 1)) };
}
