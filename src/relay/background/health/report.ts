import type { CallState, SharedHealth, SharedProblem, WebhookTotals } from '../../../store/health.js';
import { isAboutConversation } from '../../runtime/problems.js';
import { addTotals } from '../../runtime/webhook-counts.js';
import { isOpen, MAX_NAMED_CONVERSATIONS } from './merge.js';

/** A problem as `/status` and `notify` give it. */
export function describeProblem(problem: SharedProblem) {
  const { kind, side, name, subject, cause, advice, since } = problem;
  const holdings = Object.values(problem.holders);
  const conversations = isAboutConversation(problem) &&
    holdings.length > 0 && {
      conversations: holdings.reduce((sum, { count }) => sum + count, 0),
      conversationIds: holdings.flatMap((each) => each.conversations ?? []).slice(0, MAX_NAMED_CONVERSATIONS),
    };
  return { kind, side, name, subject, ...conversations, cause, advice, since: new Date(since).toISOString() };
}

/** The health of the whole cluster at one moment. */
export class HealthReport {
  /** Oldest first. */
  readonly problems: SharedProblem[];

  constructor(
    private readonly health: SharedHealth,
    private readonly startedAt: number,
  ) {
    this.problems = Object.values(health.problems)
      .filter(isOpen)
      .sort((a, b) => a.since - b.since);
  }

  /** A problem of the bot or the channel as a whole outweighs its last call. */
  stateOf(side: string, name: string): CallState {
    const own = this.problems.filter((each) => each.side === side && each.name === name && !isAboutConversation(each));
    const refusal = own.find(({ kind }) => kind === 'credentials_refused');
    const { state = 'idle', cause, since = this.startedAt } = this.health.calls[`${side} ${name}`] ?? {};
    const problem = refusal ?? own[0];
    return problem
      ? { state: refusal ? 'refused' : 'failing', cause: problem.cause, since: problem.since }
      : { state, cause, since };
  }

  webhooksOf(channel: string): WebhookTotals {
    return addTotals(this.health.webhooks.find((entry) => entry.channel === channel)?.totals);
  }
}
