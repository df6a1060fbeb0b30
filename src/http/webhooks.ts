import type { IncomingMessage, ServerResponse } from 'node:http';
import type { InboundEvent, WebhookAnswer, WebhookRequest } from '../../adapters/contract.js';
import { UnreadableWebhook } from '../../adapters/kit/json.js';
import type { Processor } from '../relay/processor.js';
import type { Channel } from '../relay/runtime/channels.js';
import { StoreError } from '../store/sql.js';
import { errorLocation } from '../telemetry/log.js';
import { Problem, sendProblem } from './problem.js';
import { readRawBody } from './raw-body.js';

/** Anyone can send a bad request, so each kind is logged at most this often. The metric counts them all. */
const REFUSAL_LOG_GAP_MS = 5000;

const BODY_OUTCOMES: Partial<Record<number, string>> = {
  400: 'unreadable',
  408: 'too_slow',
  413: 'too_large',
  503: 'busy',
};

/** express sets `baseUrl` to the path at which the app is mounted. */
type Request = IncomingMessage & { baseUrl?: string };

class Refusal extends Problem {
  constructor(
    status: number,
    readonly outcome: string,
    detail: string,
  ) {
    super(status, detail);
  }
}

/** Verifies, parses, stores, and only then answers. */
export class Webhooks {
  readonly #loggedAt = new Map<string, number>();

  constructor(private readonly processor: Processor) {}

  /** Handles `POST /webhooks/<channel>` without express. Gives false for any other request. */
  handleDirectly(request: Request, response: ServerResponse): boolean {
    const name = request.method === 'POST' && /^\/webhooks\/([\w.~-]+)(\?|$)/.exec(request.url ?? '')?.[1];
    if (name) void this.receive(this.processor.services.channels.get(name), request, response);
    return Boolean(name);
  }

  async receive(channel: Channel | undefined, request: Request, response: ServerResponse): Promise<void> {
    const { metrics, webhookCounts } = this.processor.services;
    const name = channel?.settings.name ?? '';
    try {
      if (!channel) throw new Refusal(404, 'unknown_channel', 'There is no channel of that name in the settings.');
      const { answer, outcome } =
        request.method === 'POST' ? await this.#store(channel, request) : this.#handshake(channel, request);
      metrics.webhooks.inc({ channel: name, outcome });
      // A handshake is checked by another secret, so it does not show that the signing key is right.
      if (request.method === 'POST') webhookCounts.accepted(name);
      response.statusCode = answer.status;
      if (answer.contentType) response.setHeader('content-type', answer.contentType);
      // A handshake repeats text from the request.
      if (answer.body) response.setHeader('x-content-type-options', 'nosniff');
      response.end(answer.body);
    } catch (error) {
      const refusal = this.#toRefusal(error, name);
      metrics.webhooks.inc({ channel: name, outcome: refusal.outcome });
      // A GET with no query is someone's browser or an uptime check.
      if (channel && (request.method === 'POST' || request.url?.includes('?')))
        webhookCounts.refused(name, refusal.outcome);
      this.#log(name, refusal);
      sendProblem(response, refusal);
    }
  }

  async #store(channel: Channel, request: Request): Promise<{ answer: WebhookAnswer; outcome: string }> {
    const { ingest, services } = this.processor;
    const { adapter } = channel.settings;
    const webhook = this.#toWebhookRequest(request, await readRawBody(request));

    const verification = await adapter.verify(webhook, channel.view);
    if (verification === 'resend')
      throw new Refusal(503, 'unsigned', 'The request has no signature. Send it again, signed.');
    if (verification !== 'genuine') {
      throw new Refusal(
        401,
        'forged',
        "The signature is missing, wrong or out of date. Check the channel's key, publicUrl and the clock.",
      );
    }

    const events = this.#parse(channel, webhook);
    const relayUrl = services.settings.publicUrl === undefined ? forwardedBase(request) : undefined;
    const results = await ingest.store(channel, events, relayUrl);
    const outcome = results.includes('stored') ? 'stored' : (results[0] ?? 'ignored');
    return { answer: adapter.acknowledge?.(webhook) ?? { status: 200 }, outcome };
  }

  #handshake({ settings, view }: Channel, request: Request): { answer: WebhookAnswer; outcome: string } {
    const answer = settings.adapter.handshake?.(this.#toWebhookRequest(request, Buffer.alloc(0)), view);
    if (!answer) throw new Refusal(405, 'no_handshake', 'This is a webhook URL, and its provider calls it with POST.');
    return { answer, outcome: answer.status < 300 ? 'handshake' : 'forged' };
  }

  #toWebhookRequest(request: Request, body: Buffer): WebhookRequest {
    const base = this.processor.services.settings.publicUrl ?? forwardedBase(request);
    // Only `set-cookie` is ever a list, and no provider sends it.
    const headers = request.headers as WebhookRequest['headers'];
    return { url: base + (request.url ?? ''), headers, body, receivedAt: Date.now() };
  }

  #parse({ settings, view }: Channel, webhook: WebhookRequest): InboundEvent[] {
    try {
      return settings.adapter.parse(webhook, view);
    } catch (error) {
      if (error instanceof UnreadableWebhook) throw new Refusal(400, 'unreadable', error.message);
      this.processor.services.log.debug(
        { channel: settings.name, ...errorLocation(error) },
        'the adapter could not parse a webhook',
      );
      throw new Refusal(400, 'unreadable', 'The body is not what this provider sends.');
    }
  }

  #toRefusal(error: unknown, channel: string): Refusal {
    if (error instanceof Refusal) return error;
    if (error instanceof Problem)
      return new Refusal(error.status, BODY_OUTCOMES[error.status] ?? 'error', error.message);
    this.processor.services.reportError(error, { channel });
    return error instanceof StoreError
      ? new Refusal(503, 'store_down', 'The message could not be stored. Send it again later.')
      : new Refusal(500, 'error', 'The relay failed on this request. Its log says where.');
  }

  #log(channel: string, { outcome, status, message }: Refusal): void {
    const kind = `${channel} ${outcome}`;
    if (performance.now() - (this.#loggedAt.get(kind) ?? -Infinity) < REFUSAL_LOG_GAP_MS) return;
    this.#loggedAt.set(kind, performance.now());
    this.processor.services.log.warn({ channel, status, outcome, cause: message }, 'webhook refused');
  }
}

/** For Microsoft's `appsettings.json`, which has no `publicUrl`. The first of several proxies faced the provider. */
function forwardedBase({ headers, socket, baseUrl = '' }: Request): string {
  const first = (name: string) => headers[name]?.toString().split(',')[0]?.trim();
  const scheme = first('x-forwarded-proto') ?? ('encrypted' in socket ? 'https' : 'http');
  const prefix = first('x-forwarded-prefix')?.replace(/\/$/, '') ?? '';
  return `${scheme}://${first('x-forwarded-host') ?? headers.host ?? ''}${prefix}${baseUrl}`;
}
