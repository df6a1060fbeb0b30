import { z } from 'zod';
import type { Http, HttpRequest } from '../../adapters/contract.js';
import { clean } from '../../adapters/kit/clean.js';
import { jsonOf, succeeded } from '../../adapters/kit/responses.js';
import { activitySetSchema, type ActivitySet } from './activity.js';
import { fetchRegionalHost, fetchToken } from './copilot-studio.js';
import { classifyFailure, type CallFailure, type Outcome } from './errors.js';
import { multipart, type StreamedUpload, type Upload } from './multipart.js';

const GLOBAL_HOST = 'https://directline.botframework.com';
/** A post stays open until the bot has answered, which Direct Line allows about 15 s for. */
export const POST_TIMEOUT_MS = 20_000;
const UPLOAD_TIMEOUT_MS = 600_000;
const SLOWEST_UPLOAD_BYTES_PER_MS = 100;
const MAX_PAGE_BYTES = 64 * 1024 * 1024;
/** What the documentation gives, for an answer without `expires_in`. */
const USUAL_TOKEN_SECONDS = 1800;

export interface Token {
  value: string;
  refreshAt: number;
  expiresAt: number;
}

/** What it takes to reach one Direct Line conversation. The token is needed only by a bot without a secret. */
export interface ThreadKey {
  id: string;
  token?: Token;
  watermark?: string;
}

const optionalText = z.string().min(1).optional().catch(undefined);
const lifetime = z.number().positive().optional().catch(undefined);
const startBody = z.object({
  conversationId: z.string().min(1),
  token: optionalText,
  expires_in: lifetime,
  streamUrl: optionalText,
});
const tokenBody = z.object({ token: z.string().min(1), expires_in: lifetime });
const streamBody = z.object({ streamUrl: z.string().min(1) });
const postBody = z.object({ id: optionalText });

/** Direct Line's REST routes for one bot. Each method makes one attempt and never throws. */
export class DirectLineClient {
  #host: Promise<Outcome<{ baseUrl: string }>> | undefined;

  constructor(
    private readonly bot: { secret?: string; tokenEndpoint?: string; baseUrl?: string },
    private readonly http: Http,
    private readonly postTimeoutMs = POST_TIMEOUT_MS,
  ) {}

  /** The configured host, or the one that the token endpoint's environment names. Callers share one look-up. */
  async host(): Promise<Outcome<{ baseUrl: string }>> {
    const { baseUrl, tokenEndpoint } = this.bot;
    if (baseUrl !== undefined || !tokenEndpoint) return { kind: 'ok', baseUrl: baseUrl ?? GLOBAL_HOST };
    const region = await (this.#host ??= fetchRegionalHost(this.http, tokenEndpoint));
    if (region.kind !== 'ok') this.#host = undefined;
    return region;
  }

  /** A token for a conversation not yet started. The bot hears nothing of it, so it also tests the credentials. */
  async newToken(): Promise<Outcome<{ token: Token }>> {
    const answer = this.bot.secret
      ? await this.#call(undefined, 'POST', '/tokens/generate', tokenBody)
      : await fetchToken(this.http, this.bot.tokenEndpoint ?? '');
    return answer.kind === 'ok'
      ? { kind: 'ok', token: toToken(answer.token, answer.expires_in) }
      : asSettingsError(answer);
  }

  async start(): Promise<Outcome<ThreadKey & { streamUrl?: string }>> {
    const first = this.bot.secret ? undefined : await this.newToken();
    if (first && first.kind !== 'ok') return first;
    const started = await this.#call(first?.token, 'POST', '/conversations', startBody);
    if (started.kind !== 'ok') return asSettingsError(started);
    const token =
      first && (started.token && started.expires_in ? toToken(started.token, started.expires_in) : first.token);
    return { kind: 'ok', id: started.conversationId, token, streamUrl: started.streamUrl };
  }

  async refresh(token: Token): Promise<Outcome<{ token: Token }>> {
    const answer = await this.#call(token, 'POST', '/tokens/refresh', tokenBody);
    return answer.kind === 'ok' ? { kind: 'ok', token: toToken(answer.token, answer.expires_in) } : answer;
  }

  post(
    thread: ThreadKey,
    activity: { from: { id: string } },
    files: readonly (Upload | StreamedUpload)[] = [],
  ): Promise<Outcome<{ id?: string }>> {
    const timeoutMs = this.postTimeoutMs;
    if (files.length === 0) {
      return this.#call(thread.token, 'POST', `${pathOf(thread)}/activities`, postBody, { json: activity, timeoutMs });
    }
    const { contentType, ...bodyStream } = multipart(activity, files);
    const path = `${pathOf(thread)}/upload?userId=${encodeURIComponent(activity.from.id)}`;
    return this.#call(thread.token, 'POST', path, postBody, {
      bodyStream,
      headers: { 'content-type': contentType },
      timeoutMs: UPLOAD_TIMEOUT_MS,
      // The sockets' buffers can take a whole upload at once, so a slow one cannot be told from silence.
      idleTimeoutMs: timeoutMs + bodyStream.size / SLOWEST_UPLOAD_BYTES_PER_MS,
    });
  }

  /** One page of what follows the watermark. */
  read(thread: ThreadKey): Promise<Outcome<ActivitySet>> {
    const path = `${pathOf(thread)}/activities${watermarkQuery(thread)}`;
    return this.#call(thread.token, 'GET', path, activitySetSchema, { maxBytes: MAX_PAGE_BYTES });
  }

  /** A fresh stream URL. It holds a credential, and must be opened within a minute. */
  reconnect(thread: ThreadKey): Promise<Outcome<{ streamUrl: string }>> {
    return this.#call(thread.token, 'GET', pathOf(thread) + watermarkQuery(thread), streamBody);
  }

  async #call<Body extends object>(
    token: Token | undefined,
    method: 'GET' | 'POST',
    path: string,
    schema: z.ZodType<Body>,
    { json, bodyStream, headers, timeoutMs, idleTimeoutMs, maxBytes }: Partial<HttpRequest> = {},
  ): Promise<Outcome<Body>> {
    const host = await this.host();
    if (host.kind !== 'ok') return host;
    const credential = this.bot.secret ?? token?.value;
    if (credential === undefined) {
      return { kind: 'gone', cause: 'The conversation was started with a secret that is no longer set.' };
    }

    const result = await this.http({
      method,
      url: `${host.baseUrl}/v3/directline${path}`,
      headers: { authorization: `Bearer ${credential}`, ...headers },
      json,
      bodyStream,
      timeoutMs,
      idleTimeoutMs,
      maxBytes,
    });
    if (result.kind === 'answered' && succeeded(result)) {
      if (result.truncated)
        return {
          kind: 'unknown',
          cause: "Direct Line's answer was over its limit: 64 MB for a page of activities, else 1 MB.",
        };
      // A post may be answered with no body. A page of HTML is a proxy's, and proves nothing.
      const answer = schema.safeParse(result.body.length === 0 ? {} : clean(jsonOf(result)));
      return answer.success
        ? { kind: 'ok', ...answer.data }
        : { kind: 'unknown', cause: "Direct Line's answer was unreadable. Check the bot's baseUrl." };
    }
    const failure = classifyFailure(result, !this.bot.secret);
    const expired = !this.bot.secret && token !== undefined && token.expiresAt <= Date.now();
    return failure.kind === 'unauthorized' && expired
      ? { kind: 'gone', cause: "The conversation's token has expired." }
      : failure;
  }
}

function toToken(value: string, seconds = USUAL_TOKEN_SECONDS): Token {
  const now = Date.now();
  return { value, refreshAt: now + Math.round(seconds * 500), expiresAt: now + Math.round(seconds * 1000) };
}

/** Before there is a conversation, "not found" and "bad request" can only mean wrong settings. */
function asSettingsError(failure: CallFailure): CallFailure {
  const wrongSettings = failure.kind === 'gone' || failure.kind === 'rejected';
  return wrongSettings ? { kind: 'unauthorized', cause: `${failure.cause} Check the bot's baseUrl.` } : failure;
}

const pathOf = (thread: ThreadKey) => `/conversations/${encodeURIComponent(thread.id)}`;
const watermarkQuery = ({ watermark }: ThreadKey) =>
  watermark === undefined ? '' : `?watermark=${encodeURIComponent(watermark)}`;
