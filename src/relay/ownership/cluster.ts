import { setTimeout as sleep } from 'node:timers/promises';
import { debounceTime, filter, interval, merge, share, Subject, timer } from 'rxjs';
import type { Conversation } from '../../store/conversations.js';
import type { SharedStore, Transaction } from '../../store/sql.js';
import type { Conversations } from '../conversation/conversations.js';
import type { Live } from '../conversation/owned.js';
import type { Ownership } from '../conversation/ownership.js';
import type { Services } from '../runtime/services.js';
import { Chores } from '../scheduling/periodic-tasks.js';
import { Lease } from './lease.js';
import * as leases from '../../store/leases.js';

const BATCH = 500;
/** A node keeps this much more than its share before it gives any away, so that conversations do not shuttle. */
const TOLERANCE = 1.1;
/** A look skips rows that are locked just then, so each wake-up is followed by a second one. */
const SECOND_LOOK_MS = 25;
/** A node in good health is heard from within this many heartbeats. */
const PROMPT_BEATS = 3;
const BEATS_BETWEEN_AUDITS = 60;

/** Nodes that share PostgreSQL. They never talk to each other: each looks at the database and acts on what it finds. */
export class Cluster implements Ownership {
  readonly #lease: Lease;
  readonly #chores: Chores;
  /** Conversations whose copy in the cache may be missing or out of date. */
  readonly #doubted = new Set<number>();
  readonly #toWake = new Set<string>();
  readonly #wakeCues = new Subject<void>();
  #conversations!: Conversations;
  #isBusy!: (live: Live) => boolean;
  #stopping = false;

  constructor(
    private readonly services: Services,
    private readonly db: SharedStore,
  ) {
    this.#lease = new Lease(db.reserved, services.timing.lease);
    this.#chores = new Chores(services.reportError);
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

  flagForOwner(tx: Transaction, { id, owner }: Conversation): Promise<void> | undefined {
    return owner === undefined || owner === this.node ? undefined : leases.flagChanged(tx, id);
  }

  wakeOwnerOf({ owner }: Conversation): void {
    if (owner !== this.node) this.#wake(owner);
  }

  doubt(conversationId: number): void {
    this.#doubted.add(conversationId);
  }

  bookSendSlot(name: string, spacingMs: number): Promise<number> {
    return leases.bookSendSlot(this.db, name, spacingMs);
  }

  async start(conversations: Conversations, isBusy: (live: Live) => boolean): Promise<void> {
    this.#conversations = conversations;
    this.#isBusy = isBusy;
    await this.#renew();

    const { heartbeat } = this.services.timing;
    const notifications = this.db.listen(leases.WAKE_TOPIC).pipe(share());
    const wakes = (isMeant: (node: string) => boolean) => {
      const meant = notifications.pipe(filter(isMeant));
      return merge(timer(0, heartbeat), meant, meant.pipe(debounceTime(SECOND_LOOK_MS)));
    };
    const forAll = wakes((node) => node === leases.EVERY_NODE);
    const forThisNode = wakes((node) => node === this.node);
    this.#chores.on(interval(heartbeat), () => this.#renew());
    this.#chores.on(timer(0, heartbeat), () => this.#balance());
    this.#chores.on(forAll, () => this.#claim());
    this.#chores.on(forThisNode, () => this.#collect());
    this.#chores.on(interval(heartbeat), () => this.#settleDoubts());
    this.#chores.on(interval(heartbeat * BEATS_BETWEEN_AUDITS), () => this.#audit());
    // Outside any transaction: a commit that notifies holds a lock on the whole database while it waits for the disk.
    this.#chores.on(this.#wakeCues, async () => {
      const nodes = [...this.#toWake];
      this.#toWake.clear();
      for (const node of nodes) await leases.wakeNode(this.db, node);
    });
  }

  async stop(callsEnded: Promise<unknown>): Promise<void> {
    this.#stopping = true;
    const { reportError, timing } = this.services;
    this.#chores.on(timer(0, timing.heartbeat / 10), () => this.#giveAway(Infinity));
    await callsEnded;
    await this.#chores.stop();
    await this.#resign().catch(reportError);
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
    await this.#lease.renew(0, this.#channels);
  }

  async #claim(): Promise<void> {
    while (this.volunteer() && (await leases.claimUnowned(this.db, this.node, this.#channels, BATCH)) > 0) {
      await this.#collect();
    }
  }

  /** Takes up what this node has claimed, and what other nodes have changed for it or handed to it. */
  async #collect(): Promise<void> {
    for (let more = true; more && this.volunteer() !== undefined;) {
      let taken: Conversation[] = [];
      try {
        await this.db.write(async (tx) => (taken = await leases.takeFlagged(tx, this.node, BATCH)));
      } catch (error) {
        for (const { id } of taken) this.doubt(id);
        throw error;
      }
      for (const conversation of taken) this.#conversations.adopt({ conversation, queued: true });
      more = taken.length === BATCH;
    }
  }

  async #settleDoubts(): Promise<void> {
    for (const id of [...this.#doubted]) {
      if (!this.#doubted.delete(id)) continue;
      await this.#conversations.reload(id).catch((error: unknown) => {
        this.doubt(id);
        throw error;
      });
    }
  }

  /** Finds what no flag tells of: a conversation erased or finished elsewhere, or made by a commit given up on. */
  async #audit(): Promise<void> {
    const stored = new Set(await leases.ownedBy(this.db, this.node));
    for (const id of this.#conversations.owned.keys()) if (!stored.delete(id)) this.doubt(id);
    for (const id of stored) this.doubt(id);
  }

  async #balance(): Promise<void> {
    if (this.volunteer() === undefined) return;
    const { heartbeat, lease } = this.services.timing;
    const promptMs = PROMPT_BEATS * heartbeat;
    // An outage of the database lets every lease run out, and the first node back must give the others time to return.
    if (this.#lease.heldForMs > promptMs) await leases.retireExpired(this.db);
    while ((await leases.freeOrphans(this.db, BATCH)) > 0) this.#wake(undefined);

    // A node that has missed heartbeats may be dead, and is handed nothing.
    const peers = await leases.peersOf(this.db, this.node, this.#channels, lease - promptMs);
    const mine = this.#conversations.owned.size;
    const share = Math.ceil(peers.reduce((sum, peer) => sum + peer.load, mine) / (peers.length + 1));
    const [lightest] = peers;
    if (lightest && mine > share * TOLERANCE) {
      await this.#giveAway(Math.min(mine - share, share - lightest.load, 4 * BATCH), lightest);
    }
  }

  /** Only conversations with no call under way move, so a hand-over leaves no outcome unknown. */
  async #giveAway(count: number, to?: leases.Peer): Promise<void> {
    const conversations = this.#conversations;
    const movable = [...conversations.owned.values()].filter(
      ({ id, channel }) => !conversations.leaving.has(id) && (to?.channels.includes(channel.settings.name) ?? true),
    );
    // Under a backlog every conversation is busy, and that is when a new node is needed most.
    const busy = to ? movable.filter(this.#isBusy) : [];
    const chosen = [...movable.filter((live) => !this.#isBusy(live)), ...busy].slice(0, Math.max(count, 0));
    if (chosen.length === 0) return;

    const ids = chosen.map((live) => live.id);
    for (const id of ids) conversations.leaving.add(id);
    let moved = new Set<number>();
    try {
      moved = new Set(await leases.handOver(this.db, this.node, to?.id, await this.#dropWhenQuiet(chosen)));
      this.#wake(to?.id);
    } finally {
      for (const id of ids) {
        conversations.leaving.delete(id);
        if (!moved.has(id)) this.doubt(id);
      }
    }
    await this.#settleDoubts();
  }

  /** Gives the ids of those whose calls ended within a heartbeat. */
  async #dropWhenQuiet(lives: Live[]): Promise<number[]> {
    const deadline = performance.now() + this.services.timing.heartbeat;
    for (;;) {
      for (const live of lives) if (!this.#isBusy(live)) this.#conversations.drop(live);
      const dropped = lives.filter((live) => live.gone);
      if (dropped.length === lives.length || performance.now() > deadline) return dropped.map((live) => live.id);
      await sleep(SECOND_LOOK_MS);
    }
  }

  #wake(node: string | undefined): void {
    this.#toWake.add(node ?? leases.EVERY_NODE);
    this.#wakeCues.next();
  }
}
