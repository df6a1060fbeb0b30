import type { Capabilities } from '../../../adapters/contract.js';
import type { Phrases } from './phrases.js';

/** Whom a message is written for: what their channel carries, and how they read dates and our own phrases. */
export interface Audience {
  capabilities: Capabilities;
  locale: string;
  timeZone: string;
  phrases: Phrases;
  /** How an `Action.Execute` reaches the bot. Default `submit`. */
  executeAs?: 'submit' | 'invoke';
}
