import { debounceTime, filter, interval, merge, share, Subject, timer } from 'rxjs';
import type { Claimed, Conversation } from '../../store/conversations.js';
import * as leases from '../../store/leases.js';
import type { SharedStore, Sql } from '../../store/sql.js';
import type { Conversations } from '../conversations.js';
import type { Live } from '../live.js';
import { Chores } from '../scheduling/chores.js';
import type { Services } from '../services.js';
import { Lease } from './lease.js';
import type { Ownership } from './ownership.js';

const BATCH = 500;
/** A node keeps this much more than its share before it gives any away, so that conversations do not shuttle. */
const TOLERANCE = 1.1;
/** A look skips rows that are locked just then, so each wake-up is followed by a second one. */
const SECOND_LOOK_MS = 25;

/** Nodes that share PostgreSQL. They never talk to each other: each looks at the database and acts on what it finds. */
export class Cluster implements Ownership {
  readonly #lease: Lease;
  readonly #chores: Chores;
  readonly #toWake = new Set<string>();
  readonly #wakeCues = new Subject<void>();
  #conversations!: Conversations;
  #isBusy!: (live: Live) => boolean;
  #inDoubt = false;
  #stopping = false;

  constructor(
    private readonly services: Services,
    private readonly db: SharedStore,
  ) {
    this.#lease = new Lease(db.reserved, services.timing.lease);
    this.#chores = new Chores(services.report);
  }

  get node(): string {
    return this.#lease.node;
  }

  /** A node that is stopping offers to serve none, so that nothing is handed to it. */
  get #channels(): string[] {
    return this.#stopping ? [] : [...this.services.channels.keys()];
  }

  holdsLease(node: string): boolean {
    return node === this.node && this.#lease.held;
  }

  volunteer(): string | undefined {
    return this.#lease.held && !this.#stopping ? this.node : undefined;
  }

  flagForOwner(tx: Sql, { id, owner }: Conversation): Promise<void> | undefined {
    return owner === undefined || owner === this.node ? undefined : leases.nudge(tx, id);
  }

  wakeOwnerOf({ owner }: Conversation): void {
    if (owner !== this.node) this.#wake(owner);
  }

  doubt(): void {
    this.#inDoubt = true;
  }

  bookSendSlot(name: string, spacingMs: number): Promise<number> {
    return leases.bookSendSlot(this.db, name, spacingMs);
  }

  async start(conversations: Conversations, isBusy: (live: Live) => boolean): Promise<void> {
    this.#conversations = conversations;
    this.#isBusy = isBusy;
    await this.#lease.take(this.#channels);

    const { heartbeat } = this.services.timing;
    const wakes = this.db.listen(leases.WAKE_TOPIC).pipe(
      filter((node) => node === this.node || node === leases.EVERY_NODE),
      share(),
    );
    this.#chores.on(interval(heartbeat), () => this.#renew());
    this.#chores.on(timer(0, heartbeat), () => this.#balance());
    this.#chores.on(merge(timer(0, heartbeat), wakes, wakes.pipe(debounceTime(SECOND_LOOK_MS))), () => this.#collect());
    // Outside any transaction: a commit that notifies holds a lock on the whole database while it waits for the disk.
    this.#chores.on(this.#wakeCues, async () => {
      const nodes = [...this.#toWake];
      this.#toWake.clear();
      for (const node of nodes) await leases.wakeNode(this.db, node);
    });
  }

  async stop(callsEnded: Promise<unknown>): Promise<void> {
    this.#stopping = true;
    const { report, timing } = this.services;
    this.#chores.on(timer(0, timing.heartbeat / 10), () => this.#giveAway(Infinity));
    await callsEnded;
    await this.#chores.stop();
    await this.#resign().catch(report);
  }

  async #resign(): Promise<void> {
    await this.#lease.giveUp();
    while ((await leases.freeOrphans(this.db, BATCH)) > 0);
    await leases.wakeNode(this.db, leases.EVERY_NODE);
  }

  async #renew(): Promise<void> {
    if (await this.#lease.renew(this.#conversations.owned.size, this.#channels)) return;
    this.services.log.warn(
      { conversations: this.#conversations.owned.size },
      'lease lost; other nodes have taken over',
    );
    for (const live of [...this.#conversations.owned.values()]) this.#conversations.drop(live);
    await this.#lease.giveUp();
    await this.#lease.take(this.#channels);
  }

  /** Takes up what has been changed for this node, handed to it, or left without an owner. */
  async #collect(): Promise<void> {
    if (this.volunteer() === undefined) return;
    try {
      if (this.#inDoubt) {
        this.#inDoubt = false;
        await leases.nudgeAllOf(this.db, this.node);
      }
      const adopt = (batch: Claimed[]) => {
        for (const claimed of batch) this.#conversations.adopt(claimed);
        return batch.length === BATCH && !this.#stopping;
      };
      while (adopt(await leases.takeNudged(this.db, this.node, BATCH)));
      while (adopt(await leases.claimUnowned(this.db, this.node, this.#channels, BATCH)));
    } catch (error) {
      this.doubt();
      throw error;
    }
  }

  async #balance(): Promise<void> {
    if (this.volunteer() === undefined) return;
    while ((await leases.freeOrphans(this.db, BATCH)) > 0) this.#wake(undefined);

    const mine = this.#conversations.owned.size;
    const peers = (await leases.livePeers(this.db)).filter((peer) => peer.id !== this.node && peer.channels.length > 0);
    const share = Math.ceil(peers.reduce((sum, peer) => sum + peer.load, mine) / (peers.length + 1));
    const [lightest] = peers;
    if (lightest && mine > share * TOLERANCE) {
      await this.#giveAway(Math.min(mine - share, share - lightest.load, 4 * BATCH), lightest);
    }
  }

  /** Only conversations with no call under way move, so a hand-over leaves no outcome unknown. */
  async #giveAway(count: number, to?: leases.Peer): Promise<void> {
    const conversations = this.#conversations;
    const chosen: Live[] = [];
    for (const live of conversations.owned.values()) {
      if (chosen.length >= count) break;
      if (!this.#isBusy(live) && (to?.channels.includes(live.conversation.channel) ?? true)) chosen.push(live);
    }
    if (chosen.length === 0) return;

    const ids = chosen.map((live) => live.id);
    for (const live of chosen) {
      conversations.leaving.add(live.id);
      conversations.drop(live);
    }
    let moved = new Set<number>();
    try {
      moved = new Set(await leases.handOver(this.db, this.node, to?.id, ids));
      this.#wake(to?.id);
    } finally {
      for (const id of ids) conversations.leaving.delete(id);
      // Should one have moved after all, its first edit here finds that out.
      for (const { id, conversation } of chosen)
        if (!moved.has(id)) conversations.adopt({ conversation, queued: true });
    }
  }

  #wake(node: string | undefined): void {
    this.#toWake.add(node ?? leases.EVERY_NODE);
    this.#wakeCues.next();
  }
}
