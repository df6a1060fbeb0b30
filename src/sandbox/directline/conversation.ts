import type { Subject } from 'rxjs';
import type { Account, Draft, SandboxActivity } from './activity.js';
import type { Stream } from './stream.js';

export interface SandboxEvent {
  /** `in` is from a client, `out` from the bot or an agent. */
  direction: 'in' | 'out';
  conversation: SandboxConversation;
  activity: SandboxActivity;
}

const HIDDEN_TYPES = new Set(['conversationUpdate', 'contactRelationUpdate']);

export class SandboxConversation {
  /** What a read returns, in order: echoes and replies, without typing. */
  readonly log: SandboxActivity[] = [];
  /** The clients' activities that were handed to the bot, whether or not it then failed. */
  readonly received: SandboxActivity[] = [];
  /** The customer as the bot sees them, once known. */
  user: Account | undefined;
  /** The open socket, if there is one. */
  stream: Stream | undefined;
  forgotten = false;
  #counter = 0;

  constructor(
    readonly id: string,
    readonly botAccount: Account,
    private readonly events: Subject<SandboxEvent>,
  ) {}

  get userId(): string | undefined {
    return this.user?.id;
  }

  /** Sends an activity as the bot, or as an agent with `from: { name }`. The type defaults to `message`. */
  say(textOrActivity: string | Draft): SandboxActivity {
    const draft = typeof textOrActivity === 'string' ? { text: textOrActivity } : textOrActivity;
    const activity = this.stamp(
      { replyToId: this.received.at(-1)?.id, ...draft },
      { ...this.botAccount, ...draft.from },
    );
    this.publish(activity, 'out');
    return activity;
  }

  /** Sends `endOfConversation`. Direct Line only passes it along, so later posts still succeed. */
  end(text?: string): SandboxActivity {
    return this.say({ type: 'endOfConversation', code: 'completedSuccessfully', text });
  }

  /** Makes every later call for this conversation answer 404, as after weeks of inactivity. */
  forget(): void {
    this.forgotten = true;
    this.cutSocket();
  }

  /** Restarts activity ids from zero, which the real service has been known to do mid-conversation. */
  restartIds(): void {
    this.#counter = 0;
  }

  /** Drops the socket without a closing handshake. */
  cutSocket(): void {
    this.stream?.cut();
  }

  /** Sends exactly this frame, whatever the stream's mode. */
  sendFrame(frame: string | Buffer): void {
    if (!this.stream) throw new Error('This conversation has no open socket. Wait until `stream` is set.');
    this.stream.sendRaw(frame);
  }

  /** Fills in the fields that the service owns. */
  stamp(draft: Draft, from: Account): SandboxActivity {
    return {
      ...draft,
      type: draft.type ?? 'message',
      id: `${this.id}|${String(this.#counter++).padStart(7, '0')}`,
      timestamp: new Date().toISOString(),
      channelId: 'directline',
      serviceUrl: undefined,
      conversation: { id: this.id },
      from: { ...from },
    };
  }

  /** Adds an activity to the log and the stream. Typing goes only to the stream, and hidden types go nowhere. */
  publish(activity: SandboxActivity, direction: SandboxEvent['direction']): void {
    if (HIDDEN_TYPES.has(activity.type)) return;
    const position = activity.type === 'typing' ? undefined : this.log.push(activity);
    this.stream?.push(activity, position);
    this.events.next({ direction, conversation: this, activity });
  }
}
