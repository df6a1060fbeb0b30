import { bird } from './bird.js';
import { line } from './line.js';
import { messagebird } from './messagebird.js';
import { MockProvider } from './mock.js';
import { twilio } from './twilio.js';
import type { MockProviderOptions } from './types.js';
import { vonage } from './vonage.js';
import { webhook } from './webhook.js';
import { whatsapp } from './whatsapp.js';

export type { MockProvider };
export type * from './types.js';

const protocols = { messagebird, bird, twilio, whatsapp, vonage, line, webhook };

type ProviderName = keyof typeof protocols;

export const providerNames = Object.keys(protocols) as ProviderName[];

/** Starts a provider's mock on a free loopback port. */
export function startProvider(name: ProviderName, options: MockProviderOptions = {}): Promise<MockProvider> {
  return MockProvider.start(protocols[name], options);
}
