import type { Capabilities } from '../../../adapters/contract.js';
import { smsCapabilities, whatsappCapabilities } from '../../../adapters/kit/transports.js';

export type ChannelKind = 'sms' | 'whatsapp' | 'line';

/** Each kind of channel with its usual provider's capabilities. A running relay asks the channel's adapter instead. */
export const presets: Record<ChannelKind, Capabilities> = {
  sms: smsCapabilities(1600),
  whatsapp: whatsappCapabilities,
  line: {
    textLimit: 5000,
    markup: 'plain',
    buttons: { max: 13, labelLimit: 20, textLimit: 5000 },
    media: [{ types: ['image/jpeg', 'image/png'], maxBytes: 1_000_000, captionLimit: 0 }],
  },
};
