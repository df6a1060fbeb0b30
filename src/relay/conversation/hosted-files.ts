import { downloadFile } from '../../../adapters/kit/download.js';
import type { Activity } from '../../directline/activity.js';
import type { Conversation } from '../../store/conversations.js';
import type { Channel } from '../runtime/channels.js';
import { downloadWithRetries, type Download } from '../runtime/downloads.js';
import type { Services } from '../runtime/services.js';
import { givenName, mediaType, mediaUrl, storeFile } from './files.js';

/** Where attachments and cards keep the address of a file. */
const LINK_KEYS = new Set(['contentUrl', 'url', 'downloadUrl']);
const MAX_FILES_PER_ACTIVITY = 30;

/** A link that a customer's phone could not open. It is `holder[key]`, somewhere within the activity. */
export interface UnreachableLink {
  activity: Activity;
  holder: Record<string, unknown>;
  key: string;
  url: string;
}

/** Finds `data:` URLs, and links on Direct Line's own host, which are private and expire. */
export function unreachableLinks(activity: Activity, directLineUrl?: string): UnreachableLink[] {
  const found: UnreachableLink[] = [];
  const prefix = directLineUrl && `${new URL(directLineUrl).origin}/`;
  const visit = (value: unknown) => {
    if (typeof value !== 'object' || value === null) return;
    const holder = value as Record<string, unknown>;
    // An action's link is a page to open, and its data must come back to the bot unchanged.
    if (typeof holder.type === 'string' && holder.type.startsWith('Action.') && holder.type !== 'Action.ShowCard')
      return;
    for (const [key, url] of Object.entries(holder)) {
      if (typeof url !== 'string') {
        if (key !== 'value') visit(url);
      } else if (LINK_KEYS.has(key) && (/^data:/i.test(url) || (prefix && url.startsWith(prefix)))) {
        found.push({ activity, holder, key, url });
      }
    }
  };
  if (activity.type !== 'event') visit(activity.attachments);
  return found.slice(0, MAX_FILES_PER_ACTIVITY);
}

/**
 * Copies those files into the store and puts `/media` links in their place. One that cannot be downloaded becomes
 * a notice after its activity's text. Gives the size of each hosted file by its new link.
 */
export async function hostFiles(
  services: Services,
  channel: Channel,
  conversation: Pick<Conversation, 'id' | 'contact'>,
  links: UnreachableLink[],
): Promise<Map<string, number>> {
  const { name: channelName, maxFileSize: maxBytes, mediaHosts, mediaExpiry, phrases } = channel.settings;
  const sizes = new Map<string, number>();

  const host = async ({ activity, holder, key, url }: UnreachableLink) => {
    const download = /^data:/i.test(url)
      ? decodeDataUrl(url, maxBytes)
      : await downloadWithRetries(services, channel.bot.downloads, () =>
          downloadFile(services.http, url, { hosts: [new URL(url).origin, ...mediaHosts], maxBytes }),
        );
    if (download.kind !== 'file') {
      const cause = download.kind === 'unavailable' ? download.cause : 'it is over maxFileSize';
      services.log.warn(
        { channel: channelName, conversationId: conversation.id, activityId: activity.id, cause },
        "a reply's file could not be downloaded",
      );
      holder[key] = undefined;
      activity.attachments = activity.attachments?.filter((attachment) => attachment !== holder);
      if (!activity.text?.endsWith(phrases.fileUnavailable)) {
        activity.text = [activity.text, phrases.fileUnavailable].filter(Boolean).join('\n\n');
      }
      return;
    }
    const name = givenName(holder.name);
    const declared = key === 'contentUrl' && typeof holder.contentType === 'string' ? holder.contentType : undefined;
    const contentType = mediaType([declared, download.contentType], name);
    const { token } = await storeFile(
      services,
      conversation.id,
      { bytes: download.bytes, contentType, name },
      mediaExpiry,
    );
    const link = mediaUrl(services, conversation, token);
    holder[key] = link;
    if (key === 'contentUrl' && holder.content === undefined) holder.contentType = contentType;
    sizes.set(link, download.bytes.length);
  };
  await Promise.all(links.map(host));
  return sizes;
}

function decodeDataUrl(url: string, maxBytes: number): Download {
  const comma = url.indexOf(',');
  const header = url.slice('data:'.length, Math.max(comma, 0));
  // One character for each byte, so that percent-escapes and plain text can be mixed.
  const data = Buffer.from(url.slice(comma + 1))
    .toString('latin1')
    .replace(/%([\da-f]{2})/gi, (_, hex: string) => String.fromCharCode(parseInt(hex, 16)));
  const bytes = Buffer.from(data, /;\s*base64$/i.test(header) ? 'base64' : 'latin1');
  if (comma < 0 || bytes.length === 0) return { kind: 'unavailable', cause: 'its data: URL holds no data' };
  return bytes.length > maxBytes ? { kind: 'too-large' } : { kind: 'file', bytes, contentType: header };
}
