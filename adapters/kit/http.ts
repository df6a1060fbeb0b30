import { Readable } from 'node:stream';
import { getProxyForUrl } from 'proxy-from-env';
import { Agent, ProxyAgent, type Dispatcher } from 'undici';
import type { Http, HttpAnswer, HttpRequest, HttpResult } from '../contract.js';
import { ByteCollector } from './bytes.js';

const DEFAULT_TIMEOUT_MS = 15_000;
const DEFAULT_MAX_BYTES = 1024 * 1024;
const CONNECT_TIMEOUT_MS = 10_000;
const CONTROL_CHARACTERS = /[^\t\x20-\x7e\x80-\uffff]/g;

/** A streamed response broke off. The message is safe to log. */
export class BrokenStreamError extends Error {}

interface HttpClient {
  http: Http;
  close(): Promise<void>;
}

/**
 * The relay's REST calls go through here. `HTTPS_PROXY`, `HTTP_PROXY` and `NO_PROXY` apply. A result's `cause` is
 * safe to log. A response's body is not, since it can quote the request.
 */
export function createHttp(): HttpClient {
  const dispatchers = new Map<string, Dispatcher>();

  function dispatcherFor(origin: string): Dispatcher {
    let dispatcher = dispatchers.get(origin);
    if (!dispatcher) {
      const proxy = getProxyForUrl(origin);
      const options = { connect: { timeout: CONNECT_TIMEOUT_MS } };
      dispatcher = proxy ? new ProxyAgent({ ...options, uri: proxy, proxyTunnel: false }) : new Agent(options);
      dispatchers.set(origin, dispatcher);
    }
    return dispatcher;
  }

  const http: Http = async (request) => {
    const { body, contentType } = encode(request);
    try {
      const { origin, pathname, search } = new URL(request.url);
      const headers = headersOf(request, contentType);
      const options = { origin, path: pathname + search, method: request.method.toUpperCase(), headers, body };
      return await exchange(dispatcherFor(origin), request, options);
    } catch (error) {
      return { kind: 'unreached', cause: `the request could not be made (${codeOf(error)})` };
    }
  };

  return {
    http,
    async close() {
      const open = [...dispatchers.values()];
      dispatchers.clear();
      await Promise.all(open.map((dispatcher) => dispatcher.destroy()));
    },
  };
}

function encode({ json, form, body }: HttpRequest): { body?: string | Buffer; contentType?: string } {
  if (json !== undefined) return { body: JSON.stringify(json), contentType: 'application/json' };
  if (form) return { body: form.toString(), contentType: 'application/x-www-form-urlencoded' };
  return { body };
}

function headersOf(request: HttpRequest, contentType: string | undefined): Record<string, string | undefined> {
  const headers: Record<string, string | undefined> = { 'user-agent': 'directline-relay', 'content-type': contentType };
  if (request.bodyStream) headers['content-length'] = String(request.bodyStream.size);
  // An adapter written in JavaScript may give a number, or nothing.
  for (const [name, value] of Object.entries<string | number | null | undefined>(request.headers ?? {})) {
    // A key that was read from a file often ends in a line break.
    headers[name.toLowerCase()] = value?.toString().replace(CONTROL_CHARACTERS, '').trim();
  }
  return headers;
}

function exchange(
  dispatcher: Dispatcher,
  { timeoutMs = DEFAULT_TIMEOUT_MS, idleTimeoutMs, maxBytes = DEFAULT_MAX_BYTES, bodyStream, stream }: HttpRequest,
  options: Dispatcher.DispatchOptions,
): Promise<HttpResult> {
  return new Promise((resolve) => {
    // Set once a connection is open and the request is about to be written: from then on it may have arrived.
    let started: Dispatcher.DispatchController | undefined;
    let head: Pick<HttpAnswer, 'status' | 'headers'> = { status: 0, headers: {} };
    let ended = false;
    const body = new ByteCollector();
    let streamed: Readable | undefined;

    const end = (result: HttpResult) => {
      ended = true;
      clearTimeout(timer);
      clearTimeout(idleTimer);
      resolve(result);
    };
    const answer = (truncated: boolean) => end({ kind: 'answered', ...head, body: body.bytes, truncated });
    const fail = (why: string) => {
      streamed?.destroy(new BrokenStreamError(why));
      end(
        started
          ? { kind: 'unanswered', cause: `no answer (${why})` }
          : { kind: 'unreached', cause: `no connection (${why})` },
      );
    };
    const abort = (why: string) => {
      if (ended) return;
      fail(why);
      started?.abort(new Error(why));
    };
    const timer = setTimeout(() => abort(`timed out after ${timeoutMs / 1000} s`), timeoutMs);
    const idleTimer =
      idleTimeoutMs === undefined
        ? undefined
        : setTimeout(() => {
            // The silence is ours while the stream's reader is behind.
            if (started?.paused) idleTimer?.refresh();
            else abort(`timed out after ${Math.round(idleTimeoutMs / 100) / 10} s of silence`);
          }, idleTimeoutMs);
    const progressed = () => {
      if (!ended) idleTimer?.refresh();
    };

    if (bodyStream) options.body = Readable.from(tap(bodyStream.chunks, progressed), { objectMode: false });
    dispatcher.dispatch(options, {
      onRequestStart(controller) {
        started = controller;
        if (ended) controller.abort(new Error('timed out'));
      },
      onResponseStart(controller, status, headers) {
        progressed();
        const flat: Record<string, string | undefined> = {};
        for (const [name, value] of Object.entries(headers)) flat[name] = Array.isArray(value) ? value[0] : value;
        head = { status, headers: flat };
        if (!stream || status !== 200) return;
        const read = () => {
          progressed();
          controller.resume();
        };
        // An error can come before the stream has a reader, who then gets it from the iterator.
        streamed = new Readable({ read }).on('error', () => undefined).on('close', () => abort('no longer read'));
        resolve({ kind: 'answered', ...head, body: Buffer.alloc(0), truncated: false, stream: streamed });
      },
      onResponseData(controller, chunk) {
        progressed();
        if (streamed) {
          if (!streamed.push(chunk)) controller.pause();
        } else if (body.size + chunk.length <= maxBytes) {
          body.add(chunk);
        } else {
          answer(true);
          controller.abort(new Error('too large'));
        }
      },
      onResponseEnd() {
        streamed?.push(null);
        answer(false);
      },
      onResponseError: (_, error) => fail(codeOf(error)),
    });
  });
}

async function* tap<Item>(items: AsyncIterable<Item>, onItem: () => void): AsyncGenerator<Item> {
  for await (const item of items) {
    onItem();
    yield item;
  }
}

function codeOf(error: unknown): string {
  return error instanceof Error && 'code' in error && typeof error.code === 'string' ? error.code : 'unknown error';
}
