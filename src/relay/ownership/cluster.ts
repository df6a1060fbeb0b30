import { setTimeout as sleep } from 'node:timers/promises';
import { debounce, filter, interval, merge, share, Subject, timer } from 'rxjs';
import type { Conversation } from '../../store/conversations.js';
import { requestSendSlot } from '../../store/send-slots.js';
import type { SharedStore, Sql, Transaction } from '../../store/sql.js';
import type { Conversations } from '../conversation/conversations.js';
import type { OwnedConversation } from '../conversation/owned.js';
import type { Services } from '../runtime/services.js';
import type { Turn, TurnRequest } from '../scheduling/pacer.js';
import { PeriodicTasks } from '../scheduling/periodic-tasks.js';
import { Lease } from './lease.js';
import type { OwnershipManager } from './manager.js';
import * as leases from '../../store/leases.js';

const BATCH = 500;
/** A node hands conversations over only above this multiple of its share, so that they do not move back and forth. */
const TOLERANCE = 1.1;
/** A query for work skips rows that are locked just then, so each notification triggers a second one after this. */
const RECHECK_MS = 25;
/** A healthy node renews its lease within this many heartbeats. */
const HEALTHY_WITHIN_BEATS = 3;
const BEATS_BETWEEN_RECONCILING = 60;

/** Nodes that share PostgreSQL. They never talk to each other: each looks at the database and acts on what it finds. */
export class Cluster implements OwnershipManager {
  readonly #lease: Lease;
  readonly #sql: Sql;
  readonly #tasks: PeriodicTasks;
  /** Conversations whose copy in the cache may be missing or out of date. */
  readonly #stale = new Set<number>();
  readonly #nodesToNotify = new Set<string>();
  readonly #notifyRequested = new Subject<void>();
  #conversations!: Conversations;
  #isBusy!: (owned: OwnedConversation) => boolean;
  #stopping = false;

  constructor(
    private readonly services: Services,
    private readonly db: SharedStore,
  ) {
    this.#lease = new Lease(db.leaseConnections, services.timing.lease);
    this.#sql = db.ownerConnections;
    this.#tasks = new PeriodicTasks(services.reportError);
  }

  get node(): string {
    return this.#lease.node;
  }

  /** The channels and bots that this node advertises. None while it stops, so that nothing is handed to it. */
  get #served(): string[] {
    const { channels, bots } = this.services;
    return this.#stopping ? [] : [...channels.keys(), ...[...bots.keys()].map(leases.botEntry)];
  }

  holdsLease(node: string): boolean {
    return node === this.node && this.#lease.held;
  }

  canClaim(bot?: string): boolean {
    return this.#lease.held && !this.#stopping && (bot === undefined || this.services.bots.has(bot));
  }

  flagForOwner(tx: Transaction, { id, owner }: Conversation): Promise<void> | undefined {
    return owner === undefined || owner === this.node ? undefined : leases.flagChanged(tx, id);
  }

  notifyOwner({ owner }: Conversation): void {
    if (owner !== this.node) this.#notify(owner);
  }

  markStale(conversationId: number): void {
    this.#stale.add(conversationId);
  }

  requestSendTurn(name: string, request: TurnRequest): Promise<Turn> {
    return requestSendSlot(this.#sql, name, request);
  }

  async start(conversations: Conversations, isBusy: (owned: OwnedConversation) => boolean): Promise<void> {
    this.#conversations = conversations;
    this.#isBusy = isBusy;
    await this.#renew();

    const { heartbeat } = this.services.timing;
    const notifications = this.db.listen(leases.NOTIFY_TOPIC).pipe(share());
    const triggers = (isAddressee: (node: string) => boolean) => {
      const addressed = notifications.pipe(filter(isAddressee));
      // `debounceTime` goes by the wall clock.
      return merge(timer(0, heartbeat), addressed, addressed.pipe(debounce(() => timer(RECHECK_MS))));
    };
    const forAll = triggers((node) => node === leases.EVERY_NODE);
    const forThisNode = triggers((node) => node === this.node);
    this.#tasks.on(interval(heartbeat), () => this.#renew().then(() => this.#retireExpired()));
    this.#tasks.on(timer(0, heartbeat), () => this.#balance());
    this.#tasks.on(forAll, () => this.#claim());
    this.#tasks.on(forThisNode, () => this.#adoptFlagged());
    this.#tasks.on(interval(heartbeat), () => this.#reloadStale());
    this.#tasks.on(interval(heartbeat * BEATS_BETWEEN_RECONCILING), () => this.#reconcile());
    // NOTIFY is sent outside any transaction: a commit that notifies holds a lock on the whole database while it waits
    // for the disk.
    this.#tasks.on(this.#notifyRequested, async () => {
      const nodes = [...this.#nodesToNotify];
      this.#nodesToNotify.clear();
      for (const node of nodes) await leases.notifyNode(this.#sql, node);
    });
  }

  async stop(callsEnded: Promise<unknown>): Promise<void> {
    this.#stopping = true;
    const { reportError, timing } = this.services;
    this.#tasks.on(timer(0, timing.heartbeat / 10), () => this.#handOver(Infinity));
    await callsEnded;
    await this.#tasks.stop();
    await this.#leave().catch(reportError);
  }

  async #leave(): Promise<void> {
    await this.#lease.release();
    while ((await leases.freeOrphans(this.#sql, BATCH)) > 0);
    await leases.notifyNode(this.#sql, leases.EVERY_NODE);
  }

  async #renew(): Promise<void> {
    if (await this.#lease.renew(this.#conversations.owned.size, this.#served)) return;
    this.services.log.warn(
      { conversations: this.#conversations.owned.size },
      'lease lost; other nodes have taken over',
    );
    for (const owned of [...this.#conversations.owned.values()]) this.#conversations.drop(owned);
    await this.#lease.renew(0, this.#served);
  }

  /** Call just after a renewal, which shows whether the database's clock has been set. */
  async #retireExpired(): Promise<void> {
    const { heartbeat, lease } = this.services.timing;
    // An outage of the database lets every lease run out, and the first node back must give the others time to return.
    if (this.canClaim() && this.#lease.heldForMs > HEALTHY_WITHIN_BEATS * heartbeat)
      await leases.retireExpired(this.db.leaseConnections, this.node, lease);
  }

  async #claim(): Promise<void> {
    while (this.canClaim() && (await leases.claimUnowned(this.#sql, this.node, this.#served, BATCH)) > 0) {
      await this.#adoptFlagged();
    }
  }

  /** Adopts what this node has claimed, and what other nodes have changed for it or handed to it. */
  async #adoptFlagged(): Promise<void> {
    for (let more = true; more && this.canClaim();) {
      let taken: Conversation[] = [];
      try {
        await this.db.writeFirst('owner', async (tx) => (taken = await leases.takeFlagged(tx, this.node, BATCH)));
      } catch (error) {
        for (const { id } of taken) this.markStale(id);
        throw error;
      }
      for (const conversation of taken) this.#conversations.adopt({ conversation, queued: true });
      more = taken.length === BATCH;
    }
  }

  async #reloadStale(): Promise<void> {
    for (const id of [...this.#stale]) {
      if (!this.#stale.delete(id)) continue;
      await this.#conversations.reload(id).catch((error: unknown) => {
        this.markStale(id);
        throw error;
      });
    }
  }

  /**
   * Finds changes that set no flag: a conversation erased or finished on another node, or created by a commit that
   * timed out.
   */
  async #reconcile(): Promise<void> {
    const stored = new Set(await leases.ownedBy(this.#sql, this.node));
    for (const id of this.#conversations.owned.keys()) if (!stored.delete(id)) this.markStale(id);
    for (const id of stored) this.markStale(id);
  }

  async #balance(): Promise<void> {
    if (!this.canClaim()) return;
    const { heartbeat, lease } = this.services.timing;
    const healthyWithinMs = HEALTHY_WITHIN_BEATS * heartbeat;
    while ((await leases.freeOrphans(this.#sql, BATCH)) > 0) this.#notify(undefined);

    // A node that has missed heartbeats may be dead, and is handed nothing.
    const peers = await leases.peersOf(
      this.#sql,
      this.node,
      [...this.services.channels.keys()],
      lease - healthyWithinMs,
    );
    const mine = this.#conversations.owned.size;
    const share = Math.ceil(peers.reduce((sum, peer) => sum + peer.load, mine) / (peers.length + 1));
    const [lightest] = peers;
    if (lightest && mine > share * TOLERANCE) {
      await this.#handOver(Math.min(mine - share, share - lightest.load, 4 * BATCH), lightest);
    }
  }

  /** Only conversations with no call under way move, so a hand-over leaves no outcome unknown. */
  async #handOver(count: number, to?: leases.Peer): Promise<void> {
    const conversations = this.#conversations;
    const movable = [...conversations.owned.values()].filter(
      (owned) => !conversations.handingOver.has(owned.id) && (!to || canServe(to, owned)),
    );
    // Busy ones are chosen last, and move once their call ends. Otherwise a backlog could never be shared.
    const busy = to ? movable.filter(this.#isBusy) : [];
    const free = movable.filter((owned) => !this.#isBusy(owned));
    // A move closes the socket, so a campaign's conversations go before live ones.
    const [quiet, live] = [free.filter((owned) => !owned.wroteRecently), free.filter((owned) => owned.wroteRecently)];
    const chosen = [...quiet, ...live, ...busy].slice(0, Math.max(count, 0));
    if (chosen.length === 0) return;

    const ids = chosen.map((owned) => owned.id);
    for (const id of ids) conversations.handingOver.add(id);
    let moved = new Set<number>();
    try {
      moved = new Set(await leases.handOver(this.#sql, this.node, to?.id, await this.#dropWhenNotBusy(chosen, to)));
      this.#notify(to?.id);
    } finally {
      for (const id of ids) {
        conversations.handingOver.delete(id);
        if (!moved.has(id)) this.markStale(id);
      }
    }
    await this.#reloadStale();
  }

  /** Gives the ids of those whose calls ended within a heartbeat. */
  async #dropWhenNotBusy(conversations: OwnedConversation[], to: leases.Peer | undefined): Promise<number[]> {
    const deadline = performance.now() + this.services.timing.heartbeat;
    for (;;) {
      // A call may have started a thread meanwhile.
      const free = conversations.filter((owned) => !this.#isBusy(owned) && (!to || canServe(to, owned)));
      for (const owned of free) this.#conversations.drop(owned);
      const dropped = conversations.filter((owned) => owned.dropped);
      if (dropped.length === conversations.length || performance.now() > deadline)
        return dropped.map((owned) => owned.id);
      await sleep(RECHECK_MS);
    }
  }

  #notify(node: string | undefined): void {
    this.#nodesToNotify.add(node ?? leases.EVERY_NODE);
    this.#notifyRequested.next();
  }
}

/** During a rolling change of the settings, a node may have the channel but not the bot that a thread is with. */
function canServe({ channels }: leases.Peer, { channel, summary: { threads } }: OwnedConversation): boolean {
  const bots = [threads.open ?? [], threads.ended ?? []].flat().map(({ bot }) => leases.botEntry(bot));
  return [channel.settings.name, ...bots].every((entry) => channels.includes(entry));
}
