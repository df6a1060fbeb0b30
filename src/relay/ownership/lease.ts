import { randomUUID } from 'node:crypto';
import { registerNode, renewLease, retireNode } from '../../store/leases.js';
import type { Sql } from '../../store/sql.js';

/** The node stops acting this much of the lease early, which covers a call that is just setting out. */
const MARGIN = 0.2;

/** A node's claim to be alive. Once others have declared it dead, it begins again under a new name. */
export class Lease {
  node = randomUUID();
  #deadline = { monotonic: 0, wall: 0 };

  constructor(
    private readonly sql: Sql,
    private readonly leaseMs: number,
  ) {}

  /** Two clocks, since the monotonic one can stand still in a suspended machine and the other can be set back. */
  get held(): boolean {
    return performance.now() < this.#deadline.monotonic && Date.now() < this.#deadline.wall;
  }

  async take(channels: string[]): Promise<void> {
    const node = randomUUID();
    const deadline = this.#nextDeadline();
    await registerNode(this.sql, node, channels, this.leaseMs);
    this.node = node;
    this.#deadline = deadline;
  }

  /** False if the lease is lost for good. */
  async renew(load: number, channels: string[]): Promise<boolean> {
    const deadline = this.#nextDeadline();
    const renewed = await renewLease(this.sql, this.node, load, channels, this.leaseMs);
    this.#deadline = renewed ? deadline : { monotonic: 0, wall: 0 };
    return renewed;
  }

  async giveUp(): Promise<void> {
    this.#deadline = { monotonic: 0, wall: 0 };
    await retireNode(this.sql, this.node);
  }

  /** Counted from before the request, so it never outlasts what the database grants. */
  #nextDeadline() {
    const safeMs = this.leaseMs * (1 - MARGIN);
    return { monotonic: performance.now() + safeMs, wall: Date.now() + safeMs };
  }
}
