// What a customer's text answers. When in doubt it is plain text, since a wrong answer is worse than none.

/** A provider's clock counts whole seconds and can be a little off, so only a larger gap shows what came first. */
const CLOCK_TOLERANCE_MS = 21_000;

/** A message of the bot, an agent or an operator that was sent after the open question. */
export interface LaterMessage {
  sentAt: number;
  isQuestion: boolean;
}

export interface AnswerFacts {
  /** A `keyword` has had an effect, as STOP has. An `allusion` repeats one of our messages, and may be a reaction. */
  kind: 'text' | 'keyword' | 'reaction' | 'allusion';
  /**
   * What it quotes: a menu or a form's question (`prompt`), an invalid answer to the open question (`attempt`), another
   * message that it may be the reply to (`question`), one that asks nothing, or one that the store does not have.
   */
  quote?: 'prompt' | 'attempt' | 'question' | 'statement' | 'unknown';
  /** By the provider's clock, if the provider says. */
  writtenAt?: number;
  arrivedAt: number;
  /** The menu or form that was open when it arrived. */
  open?: {
    /** When it was sent or, once it is under way, when the customer last wrote to it: they may type ahead. */
    since: number;
    later: LaterMessage[];
  };
}

/**
 * How much of the open prompt still stands. With `cards`, suggested actions need their label. With `labels`, every
 * choice does, and neither a number nor free text is an answer.
 */
export type Accepts = 'anything' | 'cards' | 'labels';

export type Verdict =
  /** It answers nothing, and what is open stays open. */
  | { answers: 'nothing' }
  /** It answers nothing, and closes what is open. */
  | { answers: 'nothing'; closes: true }
  | { answers: 'quoted' }
  | { answers: 'open'; accepts: Accepts };

/** The first rule that applies decides. A tap needs none of them, since it names its own question. */
export function whatItAnswers({ kind, quote, writtenAt, arrivedAt, open }: AnswerFacts): Verdict {
  if (kind === 'keyword') return { answers: 'nothing', closes: true };
  if (kind === 'reaction' || quote === 'question') return { answers: 'nothing' };
  if (quote === 'prompt') return { answers: 'quoted' };
  if (!open) return { answers: 'nothing' };

  const writtenBy = Math.min(arrivedAt, (writtenAt ?? Infinity) + CLOCK_TOLERANCE_MS);
  if (writtenBy < Math.min(open.since, arrivedAt)) return { answers: 'nothing' };

  const seen = open.later.filter(({ sentAt }) => sentAt <= writtenBy);
  if (kind === 'allusion' || quote === 'statement' || quote === 'unknown' || seen.some(({ isQuestion }) => isQuestion))
    return { answers: 'open', accepts: 'labels' };
  // Web Chat takes suggested actions away at the next message, and leaves a card's buttons.
  return { answers: 'open', accepts: seen.length > 0 ? 'cards' : 'anything' };
}
