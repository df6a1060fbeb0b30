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
const STEADY_MS = 5000;
/** Another client holds the conversation's one socket. Coming straight back would only start a fight for it. */
const COLLISION_FAILURES = 3;

type Ending = 'collision' | 'dead' | 'refused' | 'closed';

export type StreamEvent =
  | { kind: 'open' }
  | ({ kind: 'frame' } & ActivitySet)
  /** Something came that was too large to look at. */
  | { kind: 'oversize' }
  | { kind: 'closed'; why: Ending };

export interface StreamUser {
  /** A fresh stream URL, or nothing if none can be had now. */
  nextUrl(): Promise<string | undefined>;
  hear(event: StreamEvent): void;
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
  #heard = true;
  #failures = 0;
  #closed = false;

  constructor(private readonly user: StreamUser) {}

  open(): void {
    void this.user.nextUrl().then((url) => {
      if (this.#closed) return;
      try {
        if (url !== undefined) this.#watch(this.#connect(url));
      } catch {
        // The error would quote the URL, which holds a credential.
      }
      if (!this.#socket) this.#end('refused');
    });
  }

  /** A peer that is silent from one call to the next counts as dead. */
  ping(): void {
    if (this.#openedAt === undefined) return;
    if (this.#heard) this.#socket?.ping();
    else this.#end('dead');
    this.#heard = false;
  }

  close(): void {
    this.#closed = true;
    this.#hangUp();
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
    this.#timer = setTimeout(() => this.#end('refused'), HANDSHAKE_TIMEOUT_MS);
    socket
      .once('open', () => this.#opened())
      .on('pong', () => (this.#heard = true))
      .on('message', (data: Buffer) => this.#received(data))
      .on('error', () => this.#end(this.#openedAt === undefined ? 'refused' : 'closed'))
      .on('close', (_, reason) => this.#end(reason.includes('collision') ? 'collision' : 'closed'));
  }

  #opened(): void {
    clearTimeout(this.#timer);
    this.#timer = this.#handshake = undefined;
    this.#openedAt = Date.now();
    this.#heard = true;
    this.user.hear({ kind: 'open' });
  }

  #received(data: Buffer): void {
    this.#heard = true;
    const event = toEvent(data);
    if (event?.kind === 'frame') this.#failures = 0;
    if (event) this.user.hear(event);
  }

  #end(why: Ending): void {
    if (Date.now() - (this.#openedAt ?? Infinity) > STEADY_MS) this.#failures = 0;
    if (why === 'collision') this.#failures = Math.max(this.#failures, COLLISION_FAILURES);
    this.#hangUp();
    const wait = Math.min(FIRST_RETRY_MS * 2 ** this.#failures++, LONGEST_RETRY_MS);
    this.#timer = setTimeout(() => this.open(), wait * (0.5 + Math.random() / 2));
    this.user.hear({ kind: 'closed', why });
  }

  #hangUp(): void {
    // Ending a handshake raises an error, which would end the process if nothing listened.
    const socket = this.#socket?.removeAllListeners().on('error', () => undefined);
    if (socket?.readyState === WebSocket.OPEN && this.#heard) socket.close(1000);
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
