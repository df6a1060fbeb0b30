import { HttpsProxyAgent } from 'https-proxy-agent';
import { getProxyForUrl } from 'proxy-from-env';
import WebSocket from 'ws';
import XMLHttpRequest from 'xhr2';
import type { HttpResult } from '../../../adapters/contract.js';
import { activitySetSchema } from '../../directline/activity.js';

interface FailureListener {
  requestFailed(method: string, result: HttpResult): void;
  socketClosed(): void;
}

/**
 * Gives botframework-directlinejs the two browser globals that it needs. They honour the proxy variables, and report
 * the failures that the library swallows. Returns a function that aborts what is in flight.
 */
export function installBrowserGlobals(failures: FailureListener): () => void {
  const inFlight = new Set<XMLHttpRequest>();
  const sockets = new Set<WebSocket>();

  class ReportingRequest extends XMLHttpRequest {
    override open(method: string, url: string): void {
      const agent = proxyAgentFor(url);
      if (agent) this.nodejsSet({ httpAgent: agent, httpsAgent: agent });
      inFlight.add(this);
      this.addEventListener('readystatechange', () => {
        if (this.readyState !== XMLHttpRequest.DONE || !inFlight.delete(this)) return;
        if (this.status < 200 || this.status >= 300) failures.requestFailed(method, resultOf(this));
      });
      super.open(method, url);
    }
  }

  class ReportingSocket extends WebSocket {
    constructor(url: string) {
      super(url, { agent: proxyAgentFor(url.replace(/^ws/, 'http')), handshakeTimeout: 10_000 });
      sockets.add(this);
      this.on('close', () => failures.socketClosed());
    }

    // The library does not catch errors when it parses a frame, so malformed frames are dropped here.
    override emit(event: string | symbol, ...args: unknown[]): boolean {
      return event === 'message' && !isActivitySet(String(args[0])) ? false : super.emit(event, ...args);
    }
  }

  Object.assign(globalThis, { XMLHttpRequest: ReportingRequest, WebSocket: ReportingSocket });
  return () => {
    for (const request of inFlight) request.abort();
    for (const socket of sockets) socket.terminate();
  };
}

function proxyAgentFor(url: string) {
  const proxy = getProxyForUrl(url);
  return proxy ? new HttpsProxyAgent(proxy) : undefined;
}

function resultOf(request: XMLHttpRequest): HttpResult {
  if (request.status === 0) return { kind: 'unanswered', cause: 'no answer' };
  return {
    kind: 'answered',
    status: request.status,
    headers: { 'content-type': request.getResponseHeader('content-type') ?? undefined },
    body: Buffer.from(JSON.stringify(request.response ?? null)),
    truncated: false,
  };
}

function isActivitySet(frame: string): boolean {
  try {
    return activitySetSchema.safeParse(JSON.parse(frame)).success;
  } catch {
    return false;
  }
}
