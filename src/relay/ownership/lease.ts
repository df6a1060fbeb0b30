import { randomUUID } from 'node:crypto';
import { registerNode, renewLease, retireNode } from '../../store/leases.js';
import type { Sql } from '../../store/sql.js';

/** The node starts no calls in this last fraction of its lease, which leaves time for one that has just started. */
const MARGIN = 0.2;
const EXPIRED = { monotonic: 0, wall: 0 };

/** Shows other nodes that this one is alive. Once they have declared it dead, it joins again under a new id. */
export class Lease {
  node = randomUUID();
  #registered = false;
  #deadline = EXPIRED;
  #heldSince = 0;

  constructor(
    private readonly sql: Sql,
    private readonly leaseMs: number,
  ) {}

  /** Two clocks, since the monotonic one can stand still in a suspended machine and the other can be set back. */
  get held(): boolean {
    return performance.now() < this.#deadline.monotonic && Date.now() < this.#deadline.wall;
  }

  /** For how long it has been held without a break. */
  get heldForMs(): number {
    return this.held ? performance.now() - this.#heldSince : 0;
  }

  /** Takes or extends the lease. False if it is lost for good; the next call takes a new one. */
  async renew(load: number, channels: string[]): Promise<boolean> {
    const { sql, node, leaseMs } = this;
    if (!this.#registered) await registerNode(sql, node, leaseMs);
    this.#registered = true;

    // Counted from before the request, so it never ends later than the lease in the database.
    const safeMs = leaseMs * (1 - MARGIN);
    const deadline = { monotonic: performance.now() + safeMs, wall: Date.now() + safeMs };
    const renewal = await renewLease(sql, node, load, channels, leaseMs);
    if (renewal !== 'lost') {
      if (!this.held || renewal === 'resumed') this.#heldSince = performance.now();
      this.#deadline = deadline;
      return true;
    }
    await this.release();
    this.node = randomUUID();
    this.#registered = false;
    return false;
  }

  async release(): Promise<void> {
    this.#deadline = EXPIRED;
    if (this.#registered) await retireNode(this.sql, this.node);
  }
}
