import { setImmediate as yieldToEventLoop } from 'node:timers/promises';
import { activeConversations } from '../../store/conversations.js';
import type { Conversations } from '../conversation/conversations.js';
import type { Services } from '../runtime/services.js';
import { localRate } from '../scheduling/local-rate.js';
import type { Turn, TurnRequest } from '../scheduling/pacer.js';
import type { OwnershipManager } from './manager.js';

/** Small enough that webhooks are answered between pages. */
const PAGE = 250;

/** The only process on a SQLite file owns everything in it. */
export class SoleOwner implements OwnershipManager {
  readonly node = 'local';
  readonly #sendRates = new Map<string, ReturnType<typeof localRate>>();
  #loading: Promise<void> | undefined;

  constructor(private readonly services: Services) {}

  holdsLease = () => true;
  canClaim = () => true;
  flagForOwner = () => undefined;
  notifyOwner = () => undefined;
  markStale = () => undefined;

  requestSendTurn(name: string, request: TurnRequest): Promise<Turn> {
    const rate = this.#sendRates.get(name) ?? localRate();
    this.#sendRates.set(name, rate);
    return rate(request);
  }

  start(conversations: Conversations): Promise<void> {
    this.#loading = this.#load(conversations);
    return Promise.resolve();
  }

  async stop(callsEnded: Promise<unknown>): Promise<void> {
    await Promise.all([this.#loading, callsEnded]);
  }

  async #load(conversations: Conversations): Promise<void> {
    const { db, stopping, reportError } = this.services;
    for (let afterId: number | undefined = 0; afterId !== undefined && !stopping.signal.aborted;) {
      await yieldToEventLoop();
      try {
        const page = await activeConversations(db, afterId, PAGE);
        for (const toAdopt of page) conversations.adopt(toAdopt);
        afterId = page.at(-1)?.conversation.id;
      } catch (error) {
        reportError(error);
        await new Promise((resolve) => setTimeout(resolve, this.services.timing.sweep));
      }
    }
  }
}
