import { setTimeout as sleep } from 'node:timers/promises';
import { Subject } from 'rxjs';
import {
  lockConversation,
  saveConversation,
  toConversation,
  type Claimed,
  type Conversation,
  type ConversationRow,
} from '../../store/conversations.js';
import type { Direction } from '../../store/message-model.js';
import { anyQueued } from '../../store/messages.js';
import { StoreError, type Transaction } from '../../store/sql.js';
import type { Services } from '../runtime/services.js';
import { backOff, SECOND } from '../runtime/timing.js';
import { Live, outlineOf, type Outline } from './owned.js';
import type { Ownership } from './ownership.js';
import { Edit } from './update.js';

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

type Work<Result> = (edit: Edit) => Promise<Result> | Result;
type Locate = (tx: Transaction) => Promise<ConversationRow | undefined>;

/** The conversation cache, and the one way to change a conversation. */
export class Conversations {
  /** A conversation of this node's is new here or has changed, and these of its queues have work. */
  readonly changes = new Subject<{ live: Live; wakes: Iterable<Direction> }>();
  readonly departures = new Subject<Live>();
  readonly #owned = new Map<number, Live>();
  /** On their way to another node. They may record calls that are open, but begin nothing and are not taken up again. */
  readonly leaving = new Set<number>();

  constructor(
    private readonly services: Services,
    private readonly ownership: Ownership,
  ) {}

  get owned(): ReadonlyMap<number, Live> {
    return this.#owned;
  }

  /** Checked just before each call, since outside services check no lease. */
  mayAct(live: Live): boolean {
    return !live.gone && this.ownership.holdsLease(live.owner);
  }

  /** An owner's change. It commits only while this node still owns the conversation. */
  edit<Result>(live: Live, work: Work<Result>): Promise<Result> {
    return this.leaving.has(live.id) ? Promise.reject(new NotOwnedError()) : this.#fenced(live, work);
  }

  async #fenced<Result>(live: Live, work: Work<Result>): Promise<Result> {
    if (live.gone) throw new NotOwnedError();
    if (!this.mayAct(live)) throw new StoreError("This node's lease could not be renewed.");
    const { version } = live.conversation;
    const lockIfOwned: Locate = async (tx) => {
      const row = await lockConversation(tx, live.id);
      return row?.owner === live.owner ? row : undefined;
    };
    const done = await this.#change(lockIfOwned, work, live.id);
    if (done) return done.result;
    // It may have come back to this node since the row was read.
    if (live.conversation.version !== version) return this.#fenced(live, work);
    this.drop(live);
    throw new NotOwnedError();
  }

  /** For the outcome of a call: forgetting it could mean making the call twice, so this outwaits a failing store. */
  async record<Result>(live: Live, work: Work<Result>): Promise<Result> {
    let triesLeft = TRIES_WHILE_STOPPING;
    for (let failures = 1; ; failures++) {
      try {
        return await this.#fenced(live, work);
      } catch (error) {
        if (!(error instanceof StoreError) || (this.services.stopping.signal.aborted && --triesLeft === 0)) throw error;
        this.services.reportError(error);
        await sleep(backOff(failures, 50, SECOND));
      }
    }
  }

  /** As `record`, with the next attempt opened in the same transaction. Should that fail, the outcome is recorded alone. */
  async recordAndGoOn<Result>(live: Live, work: Work<void>, goOn: Work<Result>): Promise<Result | undefined> {
    try {
      return await this.edit(live, async (edit) => {
        await work(edit);
        return this.services.stopping.signal.aborted ? undefined : goOn(edit);
      });
    } catch {
      await this.record(live, work);
      return undefined;
    }
  }

  /** A change that any node may make; the owner is told. Gives nothing if there is no such conversation. */
  async amend<Result>(id: number, work: Work<Result>): Promise<Result | undefined> {
    return (await this.amendFound((tx) => lockConversation(tx, id), work))?.result;
  }

  /** As `amend`, for a conversation that is found, or made, and locked within the same transaction. */
  amendFound<Result>(locate: Locate, work: Work<Result>): Promise<{ result: Result } | undefined> {
    return this.#change(locate, work);
  }

  async #change<Result>(locate: Locate, work: Work<Result>, subject?: number): Promise<{ result: Result } | undefined> {
    const { db, channels } = this.services;
    let committing: number | undefined;
    const done = await db
      .write(async (tx) => {
        const row = await locate(tx);
        if (!row) return undefined;
        const channel = channels.get(row.channel);
        if (!channel) throw new ChannelRemovedError(row.channel);
        const edit = new Edit(this.services, tx, toConversation(row), channel.settings);
        const result = await work(edit);
        await this.#save(edit, row);
        committing = row.id;
        // Another node has left work here: by a change, or by dying or stopping with messages still queued.
        const inherited = row.nudged === 1 || (row.active === 1 && row.owner === null);
        return { edit, result, inherited };
      }, subject)
      .catch((error: unknown) => {
        if (committing !== undefined) this.ownership.doubt(committing);
        throw error;
      });
    if (!done) return undefined;

    const { conversation, effects, wakes } = done.edit;
    for (const effect of effects) effect();
    this.#take(conversation, done.inherited ? BOTH_QUEUES : wakes);
    if (wakes.size > 0) this.ownership.wakeOwnerOf(conversation);
    return done;
  }

  /** Lets go of a conversation that has nothing left to read or move, in case another node finished its last message. */
  async releaseIfDone(live: Live): Promise<undefined> {
    if (!live.gone && !hasThreads(live.conversation)) await this.edit(live, () => undefined);
  }

  adopt({ conversation, queued }: Claimed): void {
    this.#take(conversation, queued ? BOTH_QUEUES : []);
  }

  /** Brings the cache in line with the store. Taking the lock waits out a commit that is still under way. */
  async reload(id: number): Promise<void> {
    const row = await this.services.db.write((tx) => lockConversation(tx, id));
    const live = this.#owned.get(id);
    if (row) this.#take(toConversation(row), BOTH_QUEUES);
    else if (live) this.drop(live);
  }

  drop(live: Live): void {
    if (live.gone) return;
    live.gone = true;
    this.#owned.delete(live.id);
    this.departures.next(live);
  }

  async #save({ tx, conversation, wakes }: Edit, row: ConversationRow): Promise<void> {
    conversation.active = hasThreads(conversation) || (await anyQueued(tx, conversation.id));
    conversation.owner = conversation.active ? (conversation.owner ?? this.ownership.volunteer()) : undefined;
    await saveConversation(tx, conversation, row);
    if (wakes.size > 0) await this.ownership.flagForOwner(tx, conversation);
  }

  #take(conversation: Conversation, wakes: Iterable<Direction>): void {
    let live = this.#owned.get(conversation.id);
    // Commits can be answered out of order, and an older copy must not replace a newer one.
    const newer = live && live.conversation.version > conversation.version ? live : undefined;
    const { owner } = newer ?? conversation;
    if (owner !== this.ownership.node) {
      if (live) this.drop(live);
      return;
    }
    if (live) {
      if (!newer) live.conversation = outlineOf(conversation);
    } else {
      const channel = this.services.channels.get(conversation.channel);
      if (!channel || this.leaving.has(conversation.id)) return;
      live = new Live(outlineOf(conversation), channel, owner);
      this.#owned.set(live.id, live);
    }
    this.changes.next({ live, wakes });
  }
}

const hasThreads = ({ state }: Conversation | Outline) => state.thread !== undefined || state.closing !== undefined;
