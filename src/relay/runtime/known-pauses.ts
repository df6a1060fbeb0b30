import type { Pause } from '../../store/pauses.js';
import type { Problems } from './problems.js';

/** This node's copy of the stored pauses, so that a send on a healthy channel reads nothing. It raises their alarms. */
export class KnownPauses {
  /** By channel and scope. */
  readonly #pauses = new Map<string, Map<string, Pause>>();
  #changes = 0;

  constructor(private readonly problems: Problems) {}

  /** The scopes of a channel that are paused. */
  scopesOf(channel: string): string[] {
    const pauses = this.#pauses.get(channel);
    return pauses ? [...pauses.values()].flatMap(({ scope, ended }) => (ended ? [] : [scope])) : [];
  }

  /** Call once a change has been committed. */
  note(pause: Pause): void {
    const { channel, scope, cause, advice, ended } = pause;
    const pauses = this.#pauses.get(channel) ?? new Map<string, Pause>();
    const before = pauses.get(scope);
    this.#pauses.set(channel, pauses.set(scope, pause));
    this.#changes++;
    if (!ended) this.problems.raise({ ...problemOf(pause), cause, advice });
    else if (!before?.ended) this.problems.clear(problemOf(pause));
  }

  /** Takes over what the store holds, unless this node has changed a pause during the read. */
  async refresh(read: () => Promise<Pause[]>): Promise<Pause[]> {
    const changes = this.#changes;
    const stored = await read();
    if (changes !== this.#changes) return stored;
    for (const [channel, pauses] of this.#pauses) {
      for (const [scope, known] of pauses) {
        if (stored.some((pause) => pause.channel === channel && pause.scope === scope)) continue;
        pauses.delete(scope);
        if (!known.ended) this.problems.clear(problemOf(known));
      }
    }
    for (const pause of stored) this.note(pause);
    return stored;
  }
}

const problemOf = ({ channel, scope }: Pause) =>
  ({ kind: 'account_failing', side: 'provider', name: channel, subject: scope || undefined }) as const;
