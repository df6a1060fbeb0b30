import { HttpsProxyAgent } from 'https-proxy-agent';
import { getProxyForUrl } from 'proxy-from-env';
import { concatMap, defer, Observable, of, repeat, tap, timeout, timer } from 'rxjs';
import WebSocket from 'ws';
import { activitySetSchema, type ActivitySet } from './activity.js';

/** Larger frames are not parsed. Far larger ones end the socket, which then reconnects. */
const MAX_PARSED_BYTES = 1024 * 1024;
const MAX_FRAME_BYTES = 32 * 1024 * 1024;
const HANDSHAKE_TIMEOUT_MS = 10_000;
const FIRST_RETRY_MS = 1000;
const LONGEST_RETRY_MS = 60_000;
/** A socket that lasted this long had really worked, so the back-off starts afresh. */
const STEADY_MS = 5000;
/** Another client holds the conversation's one socket. Coming straight back would only start a fight for it. */
const COLLISION_FAILURES = 3;

export type StreamEvent =
  | { kind: 'open' }
  | ({ kind: 'frame' } & ActivitySet)
  /** Something came that was too large to look at. */
  | { kind: 'oversize' }
  | { kind: 'closed'; why: 'collision' | 'dead' | 'refused' | 'closed' };

const refused = of<StreamEvent>({ kind: 'closed', why: 'refused' });

/**
 * A conversation's socket, opened again for as long as it is subscribed to. `nextUrl` gives a fresh stream URL, or
 * nothing if none can be had now. A peer that is silent from one tick of `pings` to the next counts as dead.
 */
export function stream(nextUrl: Observable<string | undefined>, pings: Observable<unknown>): Observable<StreamEvent> {
  return defer(() => {
    let failures = 0;
    let openedAt = Infinity;
    return nextUrl.pipe(
      // The time-out of `ws` would not cover a proxy that never answers.
      concatMap((url) =>
        url ? socket(url, pings).pipe(timeout({ first: HANDSHAKE_TIMEOUT_MS, with: () => refused })) : refused,
      ),
      tap((event) => {
        if (event.kind === 'open') openedAt = Date.now();
        if (event.kind === 'frame' || Date.now() - openedAt > STEADY_MS) failures = 0;
        if (event.kind !== 'closed') return;
        if (event.why === 'collision') failures = Math.max(failures, COLLISION_FAILURES);
        openedAt = Infinity;
      }),
      repeat({
        delay: () => timer(Math.min(FIRST_RETRY_MS * 2 ** failures++, LONGEST_RETRY_MS) * (0.5 + Math.random() / 2)),
      }),
    );
  });
}

function socket(url: string, pings: Observable<unknown>): Observable<StreamEvent> {
  return new Observable((subscriber) => {
    const end = (why: Extract<StreamEvent, { kind: 'closed' }>['why']) => {
      subscriber.next({ kind: 'closed', why });
      subscriber.complete();
    };
    const ending = new AbortController();
    let ws: WebSocket;
    try {
      ws = connect(url, ending.signal);
    } catch {
      // The error would quote the URL, which holds a credential.
      end('refused');
      return;
    }

    let opened = false;
    let heard = true;
    ws.on('open', () => {
      opened = true;
      subscriber.next({ kind: 'open' });
    });
    ws.on('pong', () => (heard = true));
    ws.on('message', (data: Buffer) => {
      heard = true;
      const event = toEvent(data);
      if (event) subscriber.next(event);
    });
    ws.on('error', () => end(opened ? 'closed' : 'refused'));
    ws.on('close', (_, reason) => end(reason.includes('collision') ? 'collision' : 'closed'));
    const watch = pings.subscribe(() => {
      if (!opened) return;
      if (heard) ws.ping();
      else end('dead');
      heard = false;
    });

    return () => {
      watch.unsubscribe();
      if (ws.readyState === WebSocket.OPEN && heard) ws.close(1000);
      ws.terminate();
      if (!opened) ending.abort();
    };
  });
}

function connect(url: string, signal: AbortSignal): WebSocket {
  const proxy = getProxyForUrl(url.replace(/^ws/, 'http'));
  return new WebSocket(url, {
    agent: proxy ? new HttpsProxyAgent(proxy, { signal }) : undefined,
    maxPayload: MAX_FRAME_BYTES,
    perMessageDeflate: false,
  });
}

/** Keep-alives are empty, and the service may add shapes that we do not know. */
function toEvent(data: Buffer): StreamEvent | undefined {
  if (data.length === 0) return undefined;
  if (data.length > MAX_PARSED_BYTES) return { kind: 'oversize' };
  try {
    const set = activitySetSchema.safeParse(JSON.parse(data.toString()));
    return set.success ? { kind: 'frame', ...set.data } : undefined;
  } catch {
    return undefined;
  }
}
