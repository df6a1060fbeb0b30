import { debounceTime, filter, firstValueFrom, map, merge, timeout, type Observable } from 'rxjs';
import type { Terminal } from '../chat/terminal.js';
import { CommandFailure } from '../errors.js';
import type { DemoEnvironment } from './environment.js';
import { formatSentMessage, type Handset } from './handset.js';
import { botFailures } from './own-bot.js';

export const CUSTOMER = 'Ada Example';

const REPLY_TIMEOUT_MS = 20_000;
/** Nothing marks the last reply of an unknown bot, so a pause this long ends the turn. */
const QUIET_MS = 1000;

interface Step {
  /** Tapped if it is the label of a button, and typed otherwise. */
  say: string;
  /** The reply that ends the turn. Without it, any will do. */
  until?: RegExp;
}

const WITH_DEMO_BOT: Step[] = [
  { say: 'Hello', until: /What can I do for you/ },
  { say: 'Track my parcel', until: /Out for delivery/ },
  { say: 'Change delivery', until: /Who will take the parcel/ },
  { say: 'Ada', until: /On which day/ },
  { say: 'tomorrow', until: /At what time/ },
  { say: 'Afternoon', until: /Booked: Ada/ },
  { say: 'Can I talk to an agent?', until: /How can I help/ },
  { say: 'bye', until: /Goodbye/ },
];
const WITH_OWN_BOT: Step[] = [{ say: 'Hello' }];

/** Plays the customer's part, and fails if a reply does not come. */
export async function playScript(
  environment: DemoEnvironment,
  handset: Handset,
  terminal: Terminal,
  timeoutMs = REPLY_TIMEOUT_MS,
): Promise<void> {
  const fail = (message: string): never => {
    throw new CommandFailure(message);
  };
  const turnEnd = ({ until }: Step): Observable<unknown> =>
    handset.received$.pipe(until ? filter(({ text = '' }) => until.test(text)) : debounceTime(QUIET_MS));

  terminal.info(`${CUSTOMER} writes ${handset.route} and the relay.`);
  const subscription = handset.received$.subscribe((message) => terminal.reply(formatSentMessage(message)));
  try {
    for (const step of typeof environment.directLine.bot === 'string' ? WITH_OWN_BOT : WITH_DEMO_BOT) {
      terminal.echoInput(step.say);
      const tap = handset.choices.find(({ label }) => label === step.say);
      const answered = merge(turnEnd(step), botFailures(environment).pipe(map(fail))).pipe(
        timeout({ first: timeoutMs, with: () => fail(`No reply to "${step.say}" came within ${timeoutMs / 1000} s.`) }),
      );
      await Promise.all([
        firstValueFrom(answered),
        handset.send({ name: CUSTOMER, ...(tap ? { tap } : { text: step.say }) }),
      ]);
    }
  } finally {
    subscription.unsubscribe();
  }
  terminal.info('Run this in a terminal to type as the customer, and to open the simulator and the console.');
}
