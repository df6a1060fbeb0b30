import { DirectLine, type Activity as LibraryActivity } from 'botframework-directlinejs';
import { Subject } from 'rxjs';
import type { BotSettings } from '../../config/settings.js';
import type { PostedActivity } from '../../content/to-bot/activity.js';
import { activitySchema, type Activity } from '../../directline/activity.js';
import type { DirectLineClient, ThreadKey } from '../../directline/client.js';
import { classifyFailure, type CallFailure } from '../../directline/errors.js';
import type { Upload } from '../../directline/multipart.js';
import { installBrowserGlobals } from './browser-globals.js';

/** Microsoft's advice for an interactive client, and the library's minimum. */
const POLL_MS = { max: 1000, min: 200 };
/** A socket that has not echoed our own post within this time counts as dead. */
const ECHO_WAIT_MS = 2000;
const REFRESH_RETRY_MS = 5000;

type StartedThread = ThreadKey & { streamUrl?: string };

/** One conversation through botframework-directlinejs, with workarounds for its error handling and token refresh. */
export class Connection {
  /** Echoes and replies, each once. It errors when the conversation is permanently unreachable. */
  readonly activities$ = new Subject<Activity>();
  /** Warnings for the user about failures that the connection recovers from. */
  readonly notices$ = new Subject<string>();
  readonly #seen = new Set<string>();
  readonly #timers = new Set<NodeJS.Timeout>();
  readonly #abortCalls: () => void;
  #reader: { library: DirectLine; stop(): void };
  #streaming: boolean;
  #restarting = false;
  #closed = false;
  #lastNotice = '';
  #postFailure: CallFailure | undefined;

  static async open(bot: BotSettings, client: DirectLineClient): Promise<Connection> {
    const host = await client.host();
    if (host.kind !== 'ok') throw cannotStart(bot, host);
    // The library hides why a start failed, and retries a refused connection for a quarter of an hour.
    const thread = await client.start();
    if (thread.kind !== 'ok') throw cannotStart(bot, thread);
    return new Connection(bot, client, host.baseUrl, thread);
  }

  private constructor(
    private readonly bot: BotSettings,
    private readonly client: DirectLineClient,
    private readonly baseUrl: string,
    private readonly thread: StartedThread,
  ) {
    this.#abortCalls = installBrowserGlobals({
      requestFailed: (method, result) => {
        const failure = classifyFailure(result, !bot.secret);
        if (method === 'POST') this.#postFailure = failure;
        else if (!this.#failIfFatal(failure)) this.#restartPolling(`${failure.cause} Reading again.`);
      },
      socketClosed: () => this.#fallBackToPolling('The stream closed'),
    });
    this.#streaming = bot.receive === 'stream' && thread.streamUrl !== undefined;
    this.#reader = this.#startReader();
    if (thread.token) this.#schedule(thread.token.refreshAt - Date.now(), () => void this.#refreshToken());
  }

  /** How long a reply can take to show once Direct Line has it. */
  get lagMs(): number {
    return this.#streaming ? 0 : this.#pollMs;
  }

  /** Posts once, and returns the failure if there was one. */
  async post(activity: PostedActivity, files: Upload[] = []): Promise<CallFailure | undefined> {
    const seenBefore = this.#seen.size;
    // The library uploads with FormData, which xhr2 cannot send.
    const outcome = files.length ? await this.client.post(this.thread, activity, files) : await this.#post(activity);
    if (outcome && outcome.kind !== 'ok') {
      this.#failIfFatal(outcome);
      return outcome;
    }
    this.#schedule(ECHO_WAIT_MS, () => {
      if (this.#seen.size === seenBefore) this.#fallBackToPolling('The stream is silent');
    });
    return undefined;
  }

  close(): void {
    this.#closed = true;
    for (const timer of this.#timers) clearTimeout(timer);
    this.#reader.stop();
    this.#abortCalls();
  }

  get #pollMs(): number {
    return Math.max(POLL_MS.min, Math.min(POLL_MS.max, this.bot.poll.interval));
  }

  /** The library reports most failures as a success with the id "retry", so the HTTP result is used instead. */
  #post(activity: PostedActivity): Promise<CallFailure | undefined> {
    this.#postFailure = undefined;
    return new Promise((resolve) => {
      const fail = () => resolve(this.#postFailure ?? { kind: 'unknown', cause: 'Direct Line did not confirm it.' });
      this.#reader.library.postActivity(activity as LibraryActivity).subscribe(() => resolve(this.#postFailure), fail);
    });
  }

  #startReader() {
    const library = new DirectLine({
      domain: `${this.baseUrl}/v3/directline`,
      token: this.bot.secret ?? this.thread.token?.value,
      conversationId: this.thread.id,
      streamUrl: this.thread.streamUrl,
      webSocket: this.#streaming,
      pollingInterval: this.#pollMs,
    });
    const subscription = library.activity$.subscribe(
      (activity) => this.#onActivity(activity),
      () => this.#restartPolling("Direct Line's answer was unreadable. Reading again."),
    );
    const stop = () => {
      subscription.unsubscribe();
      library.end();
    };
    return { library, stop };
  }

  #onActivity(activity: LibraryActivity): void {
    const parsed = activitySchema.safeParse(activity);
    if (!parsed.success) return;
    // Direct Line has been known to reuse ids.
    const key = JSON.stringify([activity.id, activity.timestamp, activity.type]);
    if (this.#seen.has(key)) return;
    this.#seen.add(key);
    this.#lastNotice = '';
    this.activities$.next(parsed.data);
  }

  #fallBackToPolling(reason: string): void {
    if (this.#streaming) this.#restartPolling(`${reason}, so replies are polled from here on.`);
  }

  /** The library stops polling after one failed read, and its watermark is private, so a new reader starts over. */
  #restartPolling(notice: string): void {
    if (this.#restarting || this.#closed) return;
    if (notice !== this.#lastNotice) this.notices$.next(notice);
    this.#lastNotice = notice;
    this.#restarting = true;
    this.#schedule(this.lagMs, () => {
      this.#streaming = false;
      this.#restarting = false;
      this.#reader.stop();
      this.#reader = this.#startReader();
    });
  }

  /** The library refreshes every 15 minutes, whatever the token's life. */
  async #refreshToken(): Promise<void> {
    if (!this.thread.token) return;
    const outcome = await this.client.refresh(this.thread.token);
    if (outcome.kind !== 'ok') {
      if (!this.#failIfFatal(outcome)) this.#schedule(REFRESH_RETRY_MS, () => void this.#refreshToken());
      return;
    }
    const { id, streamUrl } = this.thread;
    this.thread.token = outcome.token;
    this.#reader.library.reconnect({ conversationId: id, token: outcome.token.value, streamUrl });
    this.#schedule(outcome.token.refreshAt - Date.now(), () => void this.#refreshToken());
  }

  #failIfFatal({ kind, cause }: CallFailure): boolean {
    if (kind !== 'gone' && kind !== 'unauthorized') return false;
    this.activities$.error(new Error(`The conversation cannot go on. ${cause}`));
    return true;
  }

  #schedule(ms: number, action: () => void): void {
    if (this.#closed) return;
    const timer = setTimeout(() => {
      this.#timers.delete(timer);
      action();
    }, ms);
    this.#timers.add(timer);
  }
}

const cannotStart = (bot: BotSettings, { cause }: CallFailure) =>
  new Error(`Could not start a conversation with the bot "${bot.name}". ${cause}`);
