import type { Account, SandboxActivity } from './activity.js';
import type { SandboxConversation } from './conversation.js';
import { HttpError } from './http.js';
import type { Settings } from './settings.js';

/** Delivers activities to the bot, in this process or over HTTP. */
export class BotClient {
  readonly #pendingUpdates = new WeakMap<SandboxConversation, Promise<unknown>>();

  constructor(
    private readonly settings: Settings,
    private readonly serviceUrl: () => string,
  ) {}

  /** Sends `conversationUpdate` to an HTTP bot. A failure is ignored: it shows only if the next post fails too. */
  sendMemberAdded(conversation: SandboxConversation, member: Account): void {
    const { bot } = this.settings;
    if (typeof bot !== 'string') return;
    const update = conversation.stamp(
      { type: 'conversationUpdate', membersAdded: [member] },
      conversation.user ?? member,
    );
    this.#pendingUpdates.set(
      conversation,
      this.#call(bot, conversation, update).catch(() => undefined),
    );
  }

  /** Settles when the bot's turn is over. */
  async deliver(conversation: SandboxConversation, activity: SandboxActivity): Promise<void> {
    const { bot, botTimeoutMs } = this.settings;
    conversation.received.push(activity);
    try {
      const turn = typeof bot === 'string' ? this.#call(bot, conversation, activity) : bot?.(activity, conversation);
      if (turn instanceof Promise) await withTimeout(botTimeoutMs, turn);
    } catch (error) {
      throw error instanceof HttpError ? error : botError('bot returned an error');
    }
  }

  async #call(endpoint: string, conversation: SandboxConversation, activity: SandboxActivity): Promise<void> {
    await this.#pendingUpdates.get(conversation);
    const response = await fetch(endpoint, {
      method: 'POST',
      headers: { 'content-type': 'application/json' },
      body: JSON.stringify({ ...activity, serviceUrl: this.serviceUrl(), recipient: conversation.botAccount }),
      signal: AbortSignal.timeout(2 * this.settings.botTimeoutMs),
    }).catch(() => {
      throw botError('bot could not be reached');
    });
    await response.body?.cancel();
    if (!response.ok) throw botError(`bot returned status ${response.status}`);
  }
}

const botError = (cause: string, status = 502) =>
  new HttpError(status, 'BotError', `Failed to send activity: ${cause}`);

function withTimeout(ms: number, turn: Promise<unknown>): Promise<unknown> {
  return new Promise((resolve, reject) => {
    const timer = setTimeout(() => reject(botError('bot timed out', 504)), ms).unref();
    turn.finally(() => clearTimeout(timer)).then(resolve, reject);
  });
}
