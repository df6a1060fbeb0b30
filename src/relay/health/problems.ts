export type Side = 'provider' | 'directline' | 'store';

export type ProblemKind =
  | 'credentials_refused'
  | 'account_failing'
  | 'webhooks_refused'
  | 'messages_failing'
  | 'conversation_unreadable'
  | 'reply_flood'
  | 'disk_full'
  | 'store_restored';

export interface ProblemKey {
  kind: ProblemKind;
  side: Side;
  /** The channel's or the bot's. */
  name: string;
  /** Tells several apart: a sender or a conversation's id, and never a customer's address. */
  subject?: string | undefined;
}

export interface Problem extends ProblemKey {
  cause: string;
  /** What the operator should do, in whole sentences. */
  advice: string;
}

const keyOf = ({ kind, side, name, subject = '' }: ProblemKey) => `${kind} ${side} ${name} ${subject}`;

/** What needs an operator, for as long as it lasts. Both calls are cheap and safe to repeat. */
export class Problems {
  readonly #raised = new Set<string>();

  constructor(private readonly services: { alarm(alarm: string, fields: object, message: string): void }) {}

  raise(problem: Problem): void {
    if (this.#raised.has(keyOf(problem))) return;
    this.#raised.add(keyOf(problem));
    const { kind, side, name, cause, advice } = problem;
    this.services.alarm(kind, { side, name, cause }, advice);
  }

  clear(key: ProblemKey): void {
    this.#raised.delete(keyOf(key));
  }
}
