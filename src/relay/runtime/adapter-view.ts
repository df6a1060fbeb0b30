import type { Channel, Http } from '../../../adapters/contract.js';
import type { ChannelSettings } from '../../config/settings.js';

/** What an adapter is given of a channel. */
export function adapterView(channel: ChannelSettings, publicUrl: string | undefined, http: Http): Channel {
  return {
    name: channel.name,
    settings: channel.providerSettings,
    baseUrl: channel.baseUrl,
    mediaHosts: channel.mediaHosts,
    maxFileBytes: channel.maxFileSize,
    webhookUrl: publicUrl && `${publicUrl}/webhooks/${channel.name}`,
    http,
  };
}
