import type { WebSocket } from 'ws';
import type { SandboxActivity } from './activity.js';
import { watermarkAt } from './watermark.js';

const REORDER_WINDOW_MS = 25;

/**
 * - `refused`: no socket opens.
 * - `silent`: sockets answer pings and carry no activity.
 * - `reordering`: activities that come close together arrive in reverse order.
 * - `replaying`: the whole history is sent again on opening and before every new activity.
 * - `dead`: sockets stay open but send nothing, not even a pong.
 */
export type StreamMode = 'normal' | 'refused' | 'silent' | 'reordering' | 'replaying' | 'dead';

interface StreamSettings {
  /** Read for each frame, so a change applies to an open socket. */
  readonly streamMode: StreamMode;
  readonly keepAliveMs: number;
}

/** One conversation's socket. */
export class Stream {
  #buffered: string[] = [];

  constructor(
    private readonly socket: WebSocket,
    private readonly log: readonly SandboxActivity[],
    private readonly settings: StreamSettings,
  ) {
    const keepAlive = setInterval(() => {
      if (settings.streamMode !== 'dead') socket.send('');
    }, settings.keepAliveMs);
    socket.on('ping', (data) => {
      if (settings.streamMode !== 'dead') socket.pong(data);
    });
    socket.on('close', () => clearInterval(keepAlive));
  }

  /** Sends what the log holds after `position`. */
  catchUp(position: number): void {
    this.#replay(this.settings.streamMode === 'replaying' ? 0 : position, this.log.length);
  }

  /** `position` is the log's length with this activity in it; typing has none, and so no watermark. */
  push(activity: SandboxActivity, position: number | undefined): void {
    if (this.settings.streamMode === 'replaying' && position) this.#replay(0, position - 1);
    this.#send(activity, position);
  }

  sendRaw(frame: string | Buffer): void {
    this.socket.send(frame);
  }

  cut(): void {
    this.socket.terminate();
  }

  collide(): void {
    closeForCollision(this.socket);
  }

  #replay(from: number, to: number): void {
    this.log.slice(from, to).forEach((activity, index) => this.#send(activity, from + index + 1));
  }

  #send(activity: SandboxActivity, position: number | undefined): void {
    const mode = this.settings.streamMode;
    if (mode === 'silent' || mode === 'dead') return;
    const frame = JSON.stringify({ activities: [activity], watermark: position && watermarkAt(position) });
    if (mode !== 'reordering') this.socket.send(frame);
    else if (this.#buffered.push(frame) === 1) setTimeout(() => this.#flushReversed(), REORDER_WINDOW_MS);
  }

  #flushReversed(): void {
    for (const frame of this.#buffered.reverse()) this.socket.send(frame);
    this.#buffered = [];
  }
}

export function closeForCollision(socket: WebSocket): void {
  socket.close(1008, 'collision');
}
