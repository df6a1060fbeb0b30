import { randomUUID } from 'node:crypto';
import { registerNode, renewLease, retireNode } from '../../store/leases.js';
import type { Sql } from '../../store/sql.js';

/** The node stops acting this much of the lease early, which covers a call that is just setting out. */
const MARGIN = 0.2;
const LAPSED = { monotonic: 0, wall: 0 };

/** A node's claim to be alive. Once others have declared it dead, it begins again under a new name. */
export class Lease {
  node = randomUUID();
  #registered = false;
  #deadline = LAPSED;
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

    // Counted from before the request, so it never outlasts what the database grants.
    const safeMs = leaseMs * (1 - MARGIN);
    const deadline = { monotonic: performance.now() + safeMs, wall: Date.now() + safeMs };
    if (await renewLease(sql, node, load, channels, leaseMs)) {
      if (!this.held) this.#heldSince = performance.now();
      this.#deadline = deadline;
      return true;
    }
    await this.giveUp();
    this.node = randomUUID();
    this.#registered = false;
    return false;
  }

  async giveUp(): Promise<void> {
    this.#deadline = LAPSED;
    if (this.#registered) await retireNode(this.sql, this.node);
  }
}
