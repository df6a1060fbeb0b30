import { HttpsProxyAgent } from 'https-proxy-agent';
import { getProxyForUrl } from 'proxy-from-env';
import WebSocket from 'ws';
import { activitySetSchema, type ActivitySet } from './activity.js';

/** Larger frames are not parsed. Far larger ones end the socket, which then reconnects. */
const MAX_PARSED_BYTES = 1024 * 1024;
const MAX_FRAME_BYTES = 32 * 1024 * 1024;
const HANDSHAKE_TIMEOUT_MS = 10_000;
const FIRST_RETRY_MS = 1000;
const LONGEST_RETRY_MS = 60_000;
/** A socket that lasted this long had really worked, so the back-off starts afresh. */
const STABLE_MS = 5000;
/** Another client holds the conversation's one socket. Reconnecting at once would only disconnect it in turn. */
const COLLISION_FAILURES = 3;

type CloseReason = 'collision' | 'dead' | 'refused' | 'closed';

export type StreamEvent =
  | { kind: 'open' }
  | ({ kind: 'frame' } & ActivitySet)
  /** Something came that was too large to look at. */
  | { kind: 'oversize' }
  | { kind: 'closed'; why: CloseReason };

export interface StreamListener {
  /** A fresh stream URL, or nothing if none can be had now. */
  nextUrl(): Promise<string | undefined>;
  onEvent(event: StreamEvent): void;
}

/**
 * A conversation's socket, opened again and again until `close`. It is no observable, because there are thousands,
 * and a pipeline of operators for each would take more memory than its socket.
 */
export class Stream {
  #socket: WebSocket | undefined;
  /** Ends a connection to a proxy that has not answered, which the socket itself cannot. */
  #handshake: AbortController | undefined;
  #timer: NodeJS.Timeout | undefined;
  #openedAt: number | undefined;
  #alive = true;
  #failures = 0;
  #closed = false;

  constructor(private readonly listener: StreamListener) {}

  open(): void {
    void this.listener.nextUrl().then((url) => {
      if (this.#closed) return;
      try {
        if (url !== undefined) this.#watch(this.#connect(url));
      } catch {
        // The error would quote the URL, which holds a credential.
      }
      if (!this.#socket) this.#reconnectLater('refused');
    });
  }

  /** A peer that is silent from one call to the next counts as dead. */
  ping(): void {
    if (this.#openedAt === undefined) return;
    if (this.#alive) this.#socket?.ping();
    else this.#reconnectLater('dead');
    this.#alive = false;
  }

  close(): void {
    this.#closed = true;
    this.#disconnect();
  }

  #connect(url: string): WebSocket {
    const proxy = getProxyForUrl(url.replace(/^ws/, 'http'));
    this.#handshake = proxy ? new AbortController() : undefined;
    return new WebSocket(url, {
      agent: proxy ? new HttpsProxyAgent(proxy, { signal: this.#handshake?.signal }) : undefined,
      maxPayload: MAX_FRAME_BYTES,
      perMessageDeflate: false,
    });
  }

  #watch(socket: WebSocket): void {
    this.#socket = socket;
    // The time-out of `ws` would not cover a proxy that never answers.
    this.#timer = setTimeout(() => this.#reconnectLater('refused'), HANDSHAKE_TIMEOUT_MS);
    socket
      .once('open', () => this.#opened())
      .on('pong', () => (this.#alive = true))
      .on('message', (data: Buffer) => this.#received(data))
      .on('error', () => this.#reconnectLater(this.#openedAt === undefined ? 'refused' : 'closed'))
      .on('close', (_, reason) => this.#reconnectLater(reason.includes('collision') ? 'collision' : 'closed'));
  }

  #opened(): void {
    clearTimeout(this.#timer);
    this.#timer = this.#handshake = undefined;
    this.#openedAt = performance.now();
    this.#alive = true;
    this.listener.onEvent({ kind: 'open' });
  }

  #received(data: Buffer): void {
    this.#alive = true;
    const event = toEvent(data);
    if (event?.kind === 'frame') this.#failures = 0;
    if (event) this.listener.onEvent(event);
  }

  #reconnectLater(why: CloseReason): void {
    if (performance.now() - (this.#openedAt ?? Infinity) > STABLE_MS) this.#failures = 0;
    if (why === 'collision') this.#failures = Math.max(this.#failures, COLLISION_FAILURES);
    this.#disconnect();
    const wait = Math.min(FIRST_RETRY_MS * 2 ** this.#failures++, LONGEST_RETRY_MS);
    this.#timer = setTimeout(() => this.open(), wait * (0.5 + Math.random() / 2));
    this.listener.onEvent({ kind: 'closed', why });
  }

  #disconnect(): void {
    // Ending a handshake raises an error, which would end the process if nothing listened.
    const socket = this.#socket?.removeAllListeners().on('error', () => undefined);
    if (socket?.readyState === WebSocket.OPEN && this.#alive) socket.close(1000);
    socket?.terminate();
    this.#handshake?.abort();
    clearTimeout(this.#timer);
    this.#socket = this.#handshake = this.#timer = this.#openedAt = undefined;
  }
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
