import { once } from 'node:events';
import { createServer, type Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import { defer, lastValueFrom, retry, type Observable } from 'rxjs';
import type { SandboxConversation, SandboxEvent } from './conversation.js';
import { tokenEndpointAt } from './copilot-routes.js';
import { Dispatcher } from './dispatcher.js';
import type { Fault, FaultRule, Route } from './faults.js';
import type { HostedFile } from './files.js';
import { Service } from './service.js';
import { Settings } from './settings.js';
import { Sockets } from './sockets.js';

export type { Draft, SandboxActivity } from './activity.js';
export type { InProcessBot } from './settings.js';
export type { Fault, Route, SandboxConversation, SandboxDirectLine, SandboxEvent };

const HOST = '127.0.0.1';

/** Starts a mock for Direct Line 3.0 and Copilot Studio's token endpoint on a free loopback port. */
export async function startDirectLine(options: Partial<Settings> = {}): Promise<SandboxDirectLine> {
  const given = Object.entries<unknown>(options).filter(([, value]) => value !== undefined);
  const sandbox = new SandboxDirectLine();
  Object.assign(sandbox, Object.fromEntries(given));
  await sandbox.up();
  return sandbox;
}

class SandboxDirectLine extends Settings {
  readonly #service = new Service(this);
  readonly #dispatcher = new Dispatcher(this.#service);
  readonly #sockets = new Sockets(this.#service);
  #server: Server | undefined;
  #port = 0;
  #lastPortChange = Promise.resolve();

  /** Every conversation that was started, oldest first. */
  readonly conversations: readonly SandboxConversation[] = this.#service.conversations;
  /** Each activity as it is stored, and typing. */
  readonly events$: Observable<SandboxEvent> = this.#service.events.asObservable();

  /** Scheme, host and port, without `/v3/directline`. */
  get url(): string {
    return this.#service.url;
  }

  get tokenEndpoint(): string {
    return tokenEndpointAt(this.url);
  }

  /** An entry for `bots` in the relay's settings. */
  get botSettings(): { secret: string; baseUrl: string } {
    return { secret: this.secret, baseUrl: this.url };
  }

  /** Calls by route, failed ones included. `stream` counts attempts to open a socket. */
  get requests(): Readonly<Record<Route | 'stream', number>> {
    return this.#dispatcher.counters.requests;
  }

  get peakInFlight(): Readonly<Record<Route | 'all', number>> {
    return this.#dispatcher.counters.peakInFlight;
  }

  get openSockets(): number {
    return this.#sockets.count;
  }

  resetCounters(): void {
    this.#dispatcher.counters.reset();
  }

  conversation(id: string): SandboxConversation | undefined {
    return this.#service.byId.get(id);
  }

  /** A user's latest conversation. Where a token replaced `from.id`, either id finds it. */
  conversationOf(userId: string): SandboxConversation | undefined {
    return this.#service.byUser.get(userId);
  }

  /** Returns a private link to the file, for a bot's attachment. */
  hostFile(file: HostedFile): string {
    return this.#service.hostFile(file);
  }

  /** Fails the route's next calls. Queued faults apply in order, and before the one from `setFault`. */
  failNext(route: Route, fault: Fault, count = 1): void {
    this.#dispatcher.faults.queue(route, fault, count);
  }

  /** Sets a fault for every call of the route, or removes it if none is given. */
  setFault(route: Route, rule?: FaultRule): void {
    this.#dispatcher.faults.setRule(route, rule);
  }

  clearFaults(): void {
    this.#dispatcher.faults.clear();
  }

  /** Expires every token and stream URL issued so far. */
  expireTokens(): void {
    this.#service.credentials.expireAll();
  }

  cutSockets(): void {
    this.#sockets.cutAll();
  }

  /** Closes the port and every connection. Conversations are kept, and `say` still works. */
  down(): Promise<void> {
    return this.#serialize(() => this.#close());
  }

  /** Opens the same port again. */
  up(): Promise<void> {
    // While the port was closed, the OS may have given its number to a short-lived outgoing connection.
    return this.#serialize(() => lastValueFrom(defer(() => this.#listen()).pipe(retry({ count: 50, delay: 100 }))));
  }

  async stop(): Promise<void> {
    await this.down();
    this.#service.events.complete();
  }

  #serialize(change: () => Promise<void>): Promise<void> {
    return (this.#lastPortChange = this.#lastPortChange.then(change, change));
  }

  async #listen(): Promise<void> {
    if (this.#server) return;
    // Only the client closes idle connections: closing one just as it is reused would be an unintended fault.
    const server = createServer({ keepAliveTimeout: 0 }, (request, response) => {
      void this.#dispatcher.serve(request, response);
    });
    server.on('upgrade', (request, connection, head) => {
      this.#dispatcher.counters.requests.stream++;
      this.#sockets.upgrade(request, connection, head);
    });
    await once(server.listen({ host: HOST, port: this.#port, backlog: 4096 }), 'listening');
    this.#server = server;
    this.#port = (server.address() as AddressInfo).port;
    this.#service.url = `http://${HOST}:${this.#port}`;
  }

  async #close(): Promise<void> {
    const server = this.#server;
    if (!server) return;
    this.#server = undefined;
    const closed = once(server.close(), 'close');
    server.closeAllConnections();
    this.cutSockets();
    await closed;
  }
}
