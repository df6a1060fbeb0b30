import { findMessage, headOfQueue } from '../../store/messages.js';
import {
  deletePause,
  deletePausedOutbox,
  makeReadyToProbe,
  nextToProbe,
  nextToResume,
  pausesOf,
  replacePause,
  type Pause,
  type PausedOutbox,
} from '../../store/pauses.js';
import type { Conversations } from '../conversation/conversations.js';
import { recheckPaused } from '../conversation/pauses.js';
import { afterProbe, afterRestart, mayForget, mayProbe, withNothingWaiting } from '../runtime/pause-rules.js';
import type { Services } from '../runtime/services.js';
import { forEachByConversation } from '../scheduling/by-conversation.js';

/** For each pause in one run, so that resuming a campaign delays no other pause. */
const RESUMED_AT_ONCE = 500;

/** Follows each pause: wakes an outbox when a probe is due, and all once one has passed. Any node may do this. */
export class Probes {
  constructor(
    private readonly services: Services,
    private readonly conversations: Conversations,
  ) {}

  /** Call before anything is sent, so that a restart does not send what is paused. */
  async start(): Promise<void> {
    const { db } = this.services;
    for (const pause of await this.#refresh()) {
      if (pause.ended) continue;
      await this.#change(pause, afterRestart(pause));
      const next = await nextToProbe(db, pause);
      if (next) await db.write((tx) => makeReadyToProbe(tx, next.conversationId));
    }
  }

  async run(): Promise<void> {
    for (const pause of await this.#refresh()) {
      if (this.services.stopping.signal.aborted) return;
      if (pause.ended) await this.#resume(pause);
      else if (pause.probe) await this.#followProbe(pause, pause.probe.messageId);
      else await this.#startProbe(pause);
    }
  }

  #refresh(): Promise<Pause[]> {
    const { db, channels, pauses } = this.services;
    return pauses.refresh(() => pausesOf(db, [...channels.keys()]));
  }

  async #startProbe(pause: Pause): Promise<void> {
    const { db, timing } = this.services;
    const next = await nextToProbe(db, pause);
    const now = Date.now();
    if (!next) await this.#change(pause, withNothingWaiting(pause, now, timing));
    else if (next.readyAt <= now && mayProbe(pause, next.failed, now, timing)) await this.#wake(next, 'probe');
  }

  async #followProbe(pause: Pause, messageId: string): Promise<void> {
    const { db, timing, log } = this.services;
    const after = afterProbe(pause, await findMessage(db, messageId), Date.now(), timing);
    if (!(await this.#change(pause, after)) || !after.ended) return;
    log.info({ channel: pause.channel, messageId }, 'the account works again');
    await this.#resume(after);
  }

  async #resume(pause: Pause): Promise<void> {
    const { db } = this.services;
    const outboxes = await nextToResume(db, pause, RESUMED_AT_ONCE);
    await forEachByConversation(outboxes, (outbox) => this.#wake(outbox, 'resume'));
    if (outboxes.length === 0 && mayForget(pause, Date.now())) await db.write((tx) => deletePause(tx, pause));
  }

  /** An outbox that is woken for a probe stays listed until its send begins, or the pause would seem to hold nothing. */
  async #wake({ conversationId, messageId }: PausedOutbox, purpose: 'probe' | 'resume'): Promise<void> {
    const { db } = this.services;
    // The conversation may have been merged into another, or erased.
    const id = (await findMessage(db, messageId))?.conversationId ?? conversationId;
    const found = await this.conversations.updateAsAnyNode(id, async (update) => {
      await recheckPaused(update);
      const head = purpose === 'probe' && id === conversationId ? await headOfQueue(update.tx, id, 'out') : undefined;
      if (head?.reason !== 'account') await deletePausedOutbox(update.tx, conversationId);
      return true;
    });
    if (!found) await db.write((tx) => deletePausedOutbox(tx, conversationId));
  }

  async #change(before: Pause, after: Pause): Promise<boolean> {
    const { db, pauses } = this.services;
    const isChanged = after !== before && (await db.write((tx) => replacePause(tx, before, after)));
    if (isChanged) pauses.note(after);
    return isChanged;
  }
}
