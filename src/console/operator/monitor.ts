import { poll } from '../common/request.js';
import { messageOf } from '../common/toast.js';
import type { Api, Status } from './api.js';

export const REFRESH_MS = 2000;
const HISTORY_MS = 5 * 60_000;

/** Polls the relay's status while someone is signed in. The relay keeps no history of its queues, so this does. */
export class Monitor {
  depths: { at: number; toBot: number; toCustomer: number }[] = [];
  /** Why the status is out of date, if it is. */
  errorMessage: string | undefined;
  readonly #changes = new EventTarget();

  constructor(
    private readonly api: Api,
    public status: Status,
    signal: AbortSignal,
  ) {
    poll(() => this.refresh(), REFRESH_MS, signal);
  }

  /** Calls `listener` now and after each refresh. */
  watch(listener: () => void, signal: AbortSignal): void {
    this.#changes.addEventListener('change', listener, { signal });
    listener();
  }

  async refresh(): Promise<void> {
    try {
      this.status = await this.api.status();
      this.errorMessage = undefined;
      const { now, queues } = this.status;
      const at = Date.parse(now);
      this.depths = this.depths.filter((sample) => sample.at > at - HISTORY_MS);
      if (!this.status.stale) this.depths.push({ at, toBot: queues.in.depth, toCustomer: queues.out.depth });
    } catch (error) {
      this.errorMessage = messageOf(error);
    }
    this.#changes.dispatchEvent(new Event('change'));
  }
}
