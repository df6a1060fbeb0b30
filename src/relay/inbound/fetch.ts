import type { DownloadOutcome, InboundFile } from '../../../adapters/contract.js';
import { cleanText } from '../../../adapters/kit/clean.js';
import { deriveFileName } from '../../content/text/media-type.js';
import type { FetchedFile, StoredInbound } from '../../store/message-model.js';
import { givenName, mediaType, storeFile } from '../conversation/files.js';
import type { OwnedConversation } from '../conversation/owned.js';
import { downloadWithRetries } from '../runtime/downloads.js';
import type { Services } from '../runtime/services.js';
import { isObsolete } from './destination.js';

/** Direct Line takes uploads of 4 MB. This leaves room for the activity whichever way it counts a megabyte. */
export const MAX_UPLOAD_BYTES = 4_000_000;

/** Whether something must be fetched from the provider before a message can be posted. */
export function needsFetching(owned: OwnedConversation, message: StoredInbound): boolean {
  const { body, progress } = message;
  if (body.from !== 'customer' || progress.files || progress.posts || progress.overCap) return false;
  return body.content.type === 'files' || (lacksName(owned) && !isObsolete(message, undefined));
}

/** Fetches the message's files, and the customer's name if the webhook had none. A failure of either is not fatal. */
export async function fetchFromProvider(services: Services, owned: OwnedConversation, message: StoredInbound) {
  const { body } = message;
  const files = body.from === 'customer' && body.content.type === 'files' ? body.content.files : [];
  const [name, ...fetched] = await Promise.all([
    fetchName(services, owned),
    ...files.map((file) => fetchFile(services, owned, message, file)),
  ]);
  return { name, files: fetched };
}

/** The name is requested only once for each thread, since a customer may have hidden it. */
function lacksName({ channel, summary }: OwnedConversation): boolean {
  return channel.settings.adapter.profileName !== undefined && !summary.contact.name && !summary.threads.open;
}

async function fetchName(services: Services, owned: OwnedConversation): Promise<string | undefined> {
  if (!lacksName(owned)) return undefined;
  const { channel, summary } = owned;
  const route = {
    transport: summary.contact.transport,
    from: summary.business,
    to: summary.contact.address,
  };
  try {
    const name = await channel.downloads.run(async () =>
      services.stopping.signal.aborted ? undefined : channel.settings.adapter.profileName?.(route, channel.view),
    );
    return name && cleanText(name);
  } catch (error) {
    services.reportError(error, { channel: channel.settings.name });
    return undefined;
  }
}

async function fetchFile(
  services: Services,
  owned: OwnedConversation,
  message: StoredInbound,
  file: InboundFile,
): Promise<FetchedFile> {
  const { settings, view, downloads } = owned.channel;
  const attempt = async (): Promise<DownloadOutcome> => {
    try {
      return (await settings.adapter.download?.(file, view)) ?? asLink(file.source);
    } catch (error) {
      services.reportError(error, { channel: settings.name });
      return { kind: 'unavailable', cause: 'the adapter threw an error' };
    }
  };
  const download = await downloadWithRetries(services, downloads, attempt, message.createdAt);
  services.metrics.calls.inc({ side: 'provider', name: settings.name, call: 'download', outcome: download.kind });

  const name = givenName(file.name);
  if (download.kind === 'link') {
    const { url } = download;
    const contentType = mediaType([file.contentType], name ?? url.split(/[?#]/, 1)[0]);
    return { kind: 'link', url, name: name ?? deriveFileName(contentType, url), contentType };
  }
  if (download.kind !== 'file') {
    const cause = download.kind === 'too-large' ? 'it is over maxFileSize' : download.cause;
    services.log.warn(
      { channel: settings.name, conversationId: owned.id, messageId: message.id, cause },
      "a customer's file could not be downloaded",
    );
    return { kind: 'missing', name, tooLarge: download.kind === 'too-large' };
  }
  const { bytes } = download;
  const contentType = mediaType([file.contentType, download.contentType], name);
  // A file that will be uploaded has no link to expire, and must be kept through an outage of Direct Line.
  const keepFor = Math.max(settings.mediaExpiry, bytes.length <= MAX_UPLOAD_BYTES ? services.settings.retention : 0);
  const kept = await storeFile(services, owned.id, { bytes, contentType, name }, keepFor);
  return { kind: 'stored', token: kept.token, size: bytes.length, contentType, name: kept.name };
}

function asLink(source: string): DownloadOutcome {
  return /^https?:\/\//i.test(source)
    ? { kind: 'link', url: source }
    : { kind: 'unavailable', cause: 'the adapter has no download' };
}
