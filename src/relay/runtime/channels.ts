import type { Capabilities, Channel as AdapterView } from '../../../adapters/contract.js';
import type { ChannelSettings } from '../../config/settings.js';
import { usesPath } from '../../config/template.js';
import type { Audience } from '../../content/language/audience.js';
import { Semaphore } from '../scheduling/semaphore.js';
import { adapterView } from './adapter-view.js';
import type { Bot } from './bots.js';
import type { Dependencies } from './dependencies.js';
import { MAX_CONCURRENT_DOWNLOADS } from './downloads.js';
import type { Health } from './health.js';

/** A configured channel, with its bot and the limits on its calls in flight. */
export interface Channel {
  settings: ChannelSettings;
  /** What the adapter is given of the channel. */
  view: AdapterView;
  bot: Bot;
  health: Health;
  sends: Semaphore;
  downloads: Semaphore;
  /** A template names `raw.*`, so the provider's payload must be stored with the message. */
  keepsRaw: boolean;
}

export function createChannel(
  settings: ChannelSettings,
  bot: Bot,
  health: Health,
  dependencies: Dependencies,
): Channel {
  const { publicUrl, limits } = dependencies.settings;
  return {
    settings,
    view: adapterView(settings, publicUrl, dependencies.http),
    bot,
    health,
    sends: new Semaphore(limits.sends),
    downloads: new Semaphore(MAX_CONCURRENT_DOWNLOADS),
    keepsRaw: usesPath(settings.context, 'raw'),
  };
}

/** A transport that the adapter does not list gets the capabilities of its first one. */
export function capabilitiesOf({ adapter }: ChannelSettings, transport: string): Capabilities {
  const { transports } = adapter;
  const isListed = Object.hasOwn(transports, transport);
  const capabilities = isListed ? transports[transport] : Object.values(transports)[0];
  if (!capabilities) throw new Error(`The adapter ${adapter.name} lists no transport`);
  // SMS opt-out keywords must not apply to it: on Telegram, say, "cancel" is an ordinary word.
  return isListed ? capabilities : { ...capabilities, sms: false };
}

export function audienceOf(channel: ChannelSettings, transport: string): Audience {
  const { locale, timeZone, phrases, executeAs, foldPunctuation } = channel;
  return { capabilities: capabilitiesOf(channel, transport), locale, timeZone, phrases, executeAs, foldPunctuation };
}
