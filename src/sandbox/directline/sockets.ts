import { STATUS_CODES, type IncomingMessage } from 'node:http';
import type { Duplex } from 'node:stream';
import { WebSocketServer, type WebSocket } from 'ws';
import type { SandboxConversation } from './conversation.js';
import { HttpError, responseForError, splitTarget } from './http.js';
import type { Service } from './service.js';
import { closeForCollision, Stream } from './stream.js';
import { positionOf } from './watermark.js';

const STREAM_PATH = /^\/v3\/directline\/conversations\/([^/]+)\/stream$/;

/** Accepts WebSocket connections on stream URLs. */
export class Sockets {
  readonly #server = new WebSocketServer({ noServer: true, autoPong: false });

  constructor(private readonly service: Service) {}

  get count(): number {
    return this.#server.clients.size;
  }

  cutAll(): void {
    for (const socket of this.#server.clients) socket.terminate();
  }

  upgrade(request: IncomingMessage, connection: Duplex, head: Buffer): void {
    try {
      const { conversation, position } = this.#authorize(request);
      this.#server.handleUpgrade(request, connection, head, (socket) => this.#attach(socket, conversation, position));
    } catch (error) {
      const { status, body = '' } = responseForError(error);
      const headers = `content-type: application/json\r\ncontent-length: ${Buffer.byteLength(body)}\r\nconnection: close`;
      connection.on('error', () => connection.destroy());
      connection.end(`HTTP/1.1 ${status} ${STATUS_CODES[status] ?? ''}\r\n${headers}\r\n\r\n${body.toString()}`);
    }
  }

  #authorize(request: IncomingMessage) {
    const { path, query } = splitTarget(request.url);
    const id = STREAM_PATH.exec(path)?.[1];
    if (!id) throw new HttpError(404, 'BadArgument', 'No such route.');
    if (this.service.settings.streamMode === 'refused') throw new HttpError(403, 'BadArgument', 'Sockets are refused.');
    const conversation = this.service.find(id, this.service.credentials.verify(query.get('t') ?? '', 'stream'));
    return { conversation, position: positionOf(query.get('watermark')) ?? 0 };
  }

  #attach(socket: WebSocket, conversation: SandboxConversation, position: number): void {
    const { settings } = this.service;
    socket.on('error', () => socket.terminate());
    if (conversation.stream && settings.collisionCloses === 'newer') {
      closeForCollision(socket);
      return;
    }
    conversation.stream?.collide();
    const stream = new Stream(socket, conversation.log, settings);
    conversation.stream = stream;
    socket.on('close', () => {
      if (conversation.stream === stream) conversation.stream = undefined;
    });
    stream.catchUp(position);
  }
}
