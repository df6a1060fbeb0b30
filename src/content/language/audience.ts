import type { Capabilities } from '../../../adapters/contract.js';
import type { Phrases } from './phrases.js';

/** What messages are rendered for: the channel's capabilities, locale, time zone and phrases. */
export interface Audience {
  capabilities: Capabilities;
  locale: string;
  timeZone: string;
  phrases: Phrases;
  /** How an `Action.Execute` reaches the bot. Default `submit`. */
  executeAs?: 'submit' | 'invoke';
}
