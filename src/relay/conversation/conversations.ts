import { setTimeout as sleep } from 'node:timers/promises';
import { Subject } from 'rxjs';
import type { Threads } from '../../store/conversation-state.js';
import {
  lockConversation,
  saveConversation,
  toConversation,
  type ConversationToAdopt,
  type Conversation,
  type ConversationRow,
} from '../../store/conversations.js';
import type { Direction } from '../../store/message-model.js';
import { anyQueued } from '../../store/messages.js';
import { StoreError, writeFirst, type Transaction } from '../../store/sql.js';
import type { Services } from '../runtime/services.js';
import { backOff, SECOND } from '../runtime/timing.js';
import { OwnedConversation, summaryOf } from './owned.js';
import type { Ownership } from './ownership.js';
import { ConversationUpdate } from './update.js';

const BOTH_QUEUES: readonly Direction[] = ['in', 'out'];
const TRIES_WHILE_STOPPING = 3;

/** The conversation now belongs to another node, or has been erased. */
export class NotOwnedError extends Error {}

/** The conversation's channel is no longer in the settings. */
export class ChannelRemovedError extends Error {
  constructor(readonly channel: string) {
    super(`The channel "${channel}" is not in the settings.`);
  }
}

type Work<Result> = (update: ConversationUpdate) => Promise<Result> | Result;
type Write = <Result>(transaction: (tx: Transaction) => Promise<Result>) => Promise<Result>;
type FindAndLock = (tx: Transaction) => Promise<ConversationRow | undefined>;

/**
 * The cache of the conversations that this node owns, and the one way to change a conversation. Each `update` method
 * runs its work in a transaction on the locked row. If the store fails it throws, unless its name says that it retries.
 */
export class Conversations {
  /** Emits when an owned conversation has been adopted or changed, with those of its queues that have new work. */
  readonly changed = new Subject<{ owned: OwnedConversation; queuesToWake: Iterable<Direction> }>();
  readonly dropped = new Subject<OwnedConversation>();
  /** Being handed to another node: they may record open calls, but start none and are not adopted again. */
  readonly handingOver = new Set<number>();
  readonly #owned = new Map<number, OwnedConversation>();

  constructor(
    private readonly services: Services,
    private readonly ownership: Ownership,
  ) {}

  get owned(): ReadonlyMap<number, OwnedConversation> {
    return this.#owned;
  }

  /** Check this just before each call to Direct Line or a provider, since those know nothing of leases. */
  stillOwns(owned: OwnedConversation): boolean {
    return !owned.dropped && this.ownership.holdsLease(owned.owner);
  }

  /** Commits only if this node still owns the conversation. */
  updateAsOwner<Result>(owned: OwnedConversation, work: Work<Result>): Promise<Result> {
    return this.handingOver.has(owned.id) ? Promise.reject(new NotOwnedError()) : this.#updateIfOwned(owned, work);
  }

  /** Retries while the store fails (three tries once stopping). For a call's outcome, whose loss could repeat it. */
  async updateAsOwnerWithRetry<Result>(owned: OwnedConversation, work: Work<Result>): Promise<Result> {
    let triesLeft = TRIES_WHILE_STOPPING;
    for (let failures = 1; ; failures++) {
      try {
        return await this.#updateIfOwned(owned, work);
      } catch (error) {
        if (!(error instanceof StoreError) || (this.services.stopping.signal.aborted && --triesLeft === 0)) throw error;
        this.services.reportError(error);
        await sleep(backOff(failures, 50, SECOND));
      }
    }
  }

  /** Stores one call's outcome and begins the next in one transaction. If that fails, the outcome alone is retried. */
  async updateAsOwnerWithRetryAndContinue<Result>(
    owned: OwnedConversation,
    storeOutcome: Work<void>,
    beginNext: Work<Result>,
  ): Promise<Result | undefined> {
    try {
      return await this.updateAsOwner(owned, async (update) => {
        await storeOutcome(update);
        return this.services.stopping.signal.aborted ? undefined : beginNext(update);
      });
    } catch {
      await this.updateAsOwnerWithRetry(owned, storeOutcome);
      return undefined;
    }
  }

  /** If it queues work for another node, notifies that node. Gives undefined if there is no such conversation. */
  async updateAsAnyNode<Result>(id: number, work: Work<Result>): Promise<Result | undefined> {
    return (await this.findAndUpdateAsAnyNode((tx) => lockConversation(tx, id), work))?.result;
  }

  /** As `updateAsAnyNode`, for a conversation that is found or created in the same transaction. */
  findAndUpdateAsAnyNode<Result>(
    findAndLock: FindAndLock,
    work: Work<Result>,
  ): Promise<{ result: Result } | undefined> {
    return this.#update(findAndLock, work, (transaction) => this.services.db.write(transaction));
  }

  /** As `findAndUpdateAsAnyNode`, and ahead of other work that waits for the store: a provider waits for the answer. */
  findAndUpdateForWebhook<Result>(
    findAndLock: FindAndLock,
    work: Work<Result>,
  ): Promise<{ result: Result } | undefined> {
    return this.#update(findAndLock, work, (transaction) => writeFirst(this.services.db, 'webhook', transaction));
  }

  /** Runs an empty update, whose save clears the owner if no thread or queued message is left. */
  async releaseIfDone(owned: OwnedConversation): Promise<undefined> {
    if (!owned.dropped && !hasThreads(owned.summary.threads)) await this.updateAsOwner(owned, () => undefined);
  }

  adopt({ conversation, queued }: ConversationToAdopt): void {
    this.#cache(conversation, queued ? BOTH_QUEUES : []);
  }

  /** Reloads the cached copy from the store. It locks the row, so as to wait for a commit that is still under way. */
  async reload(id: number): Promise<void> {
    const row = await this.services.db.write((tx) => lockConversation(tx, id));
    const owned = this.#owned.get(id);
    if (row) this.#cache(toConversation(row), BOTH_QUEUES);
    else if (owned) this.drop(owned);
  }

  /** Removes a conversation from the cache. The store is not changed. */
  drop(owned: OwnedConversation): void {
    if (owned.dropped) return;
    owned.dropped = true;
    this.#owned.delete(owned.id);
    this.dropped.next(owned);
  }

  async #updateIfOwned<Result>(owned: OwnedConversation, work: Work<Result>): Promise<Result> {
    if (owned.dropped) throw new NotOwnedError();
    if (!this.stillOwns(owned)) throw new StoreError("This node's lease could not be renewed.");
    const { version } = owned.summary;
    const lockIfOwned: FindAndLock = async (tx) => {
      const row = await lockConversation(tx, owned.id);
      return row?.owner === owned.owner ? row : undefined;
    };
    const done = await this.#update(lockIfOwned, work, (transaction) => this.services.db.write(transaction, owned.id));
    if (done) return done.result;
    // The conversation may have been handed back to this node since its row was read.
    if (owned.summary.version !== version) return this.#updateIfOwned(owned, work);
    this.drop(owned);
    throw new NotOwnedError();
  }

  async #update<Result>(
    findAndLock: FindAndLock,
    work: Work<Result>,
    write: Write,
  ): Promise<{ result: Result } | undefined> {
    const { channels } = this.services;
    let committing: number | undefined;
    const done = await write(async (tx) => {
      const row = await findAndLock(tx);
      if (!row) return undefined;
      const channel = channels.get(row.channel);
      if (!channel) throw new ChannelRemovedError(row.channel);
      const update = new ConversationUpdate(this.services, tx, toConversation(row), channel.settings);
      const result = await work(update);
      await this.#save(update, row);
      committing = row.id;
      // Another node has flagged new work, or has died or stopped with messages still queued.
      const inheritedWork = row.nudged === 1 || (row.active === 1 && row.owner === null);
      return { update, result, inheritedWork };
    }).catch((error: unknown) => {
      if (committing !== undefined) this.ownership.markStale(committing);
      throw error;
    });
    if (!done) return undefined;

    const { conversation, commitCallbacks, queuesToWake } = done.update;
    for (const callback of commitCallbacks) callback();
    this.#cache(conversation, done.inheritedWork ? BOTH_QUEUES : queuesToWake);
    if (queuesToWake.size > 0) this.ownership.notifyOwner(conversation);
    return done;
  }

  async #save({ tx, conversation, queuesToWake }: ConversationUpdate, row: ConversationRow): Promise<void> {
    const { ownership } = this;
    conversation.active = hasThreads(conversation.state.threads) || (await anyQueued(tx, conversation.id));
    if (!conversation.active) conversation.owner = undefined;
    else if (conversation.owner === undefined && ownership.canClaim(conversation.state.threads.open?.bot))
      conversation.owner = ownership.node;
    await saveConversation(tx, conversation, row);
    if (queuesToWake.size > 0) await ownership.flagForOwner(tx, conversation);
  }

  /** Adds, refreshes or drops the cache entry, depending on who owns the conversation. */
  #cache(conversation: Conversation, queuesToWake: Iterable<Direction>): void {
    let owned = this.#owned.get(conversation.id);
    // Commits can be acknowledged out of order, and an older copy must not replace a newer one.
    const newer = owned && owned.summary.version > conversation.version ? owned : undefined;
    const { owner } = newer ?? conversation;
    if (owner !== this.ownership.node) {
      if (owned) this.drop(owned);
      return;
    }
    if (owned) {
      if (!newer) owned.summary = summaryOf(conversation);
    } else {
      const channel = this.services.channels.get(conversation.channel);
      if (!channel || this.handingOver.has(conversation.id)) return;
      owned = new OwnedConversation(summaryOf(conversation), channel, owner);
      // After a start every inbox of a campaign is looked at, and a customer who is waiting must not queue behind that.
      if (!owned.wroteRecently || ![...queuesToWake].includes('in'))
        owned.postedUpTo = conversation.contact.lastMessageId;
      this.#owned.set(owned.id, owned);
    }
    this.changed.next({ owned, queuesToWake });
  }
}

const hasThreads = ({ open, ended }: Threads) => open !== undefined || ended !== undefined;
