import type { Account, SandboxActivity } from './activity.js';
import type { SandboxConversation } from './conversation.js';
import type { Settings } from './settings.js';
import { Refusal } from './wire.js';

/** Carries activities to the bot, in this process or over HTTP. */
export class BotLink {
  readonly #announcements = new WeakMap<SandboxConversation, Promise<unknown>>();

  constructor(
    private readonly settings: Settings,
    private readonly serviceUrl: () => string,
  ) {}

  /** Sends `conversationUpdate` to a bot behind a URL. A failure shows only when the next post fails too. */
  announce(conversation: SandboxConversation, member: Account): void {
    const { bot } = this.settings;
    if (typeof bot !== 'string') return;
    const update = conversation.stamp(
      { type: 'conversationUpdate', membersAdded: [member] },
      conversation.user ?? member,
    );
    this.#announcements.set(
      conversation,
      this.#call(bot, conversation, update).catch(() => undefined),
    );
  }

  /** Settles when the bot's turn is over. */
  async hand(conversation: SandboxConversation, activity: SandboxActivity): Promise<void> {
    const { bot, botTimeoutMs } = this.settings;
    conversation.received.push(activity);
    try {
      const turn = typeof bot === 'string' ? this.#call(bot, conversation, activity) : bot?.(activity, conversation);
      if (turn instanceof Promise) await within(botTimeoutMs, turn);
    } catch (error) {
      throw error instanceof Refusal ? error : botError('bot returned an error');
    }
  }

  async #call(endpoint: string, conversation: SandboxConversation, activity: SandboxActivity): Promise<void> {
    await this.#announcements.get(conversation);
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

const botError = (cause: string, status = 502) => new Refusal(status, 'BotError', `Failed to send activity: ${cause}`);

function within(ms: number, turn: Promise<unknown>): Promise<unknown> {
  return new Promise((resolve, reject) => {
    const timer = setTimeout(() => reject(botError('bot timed out', 504)), ms).unref();
    turn.finally(() => clearTimeout(timer)).then(resolve, reject);
  });
}
