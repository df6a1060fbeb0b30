import { randomBytes } from 'node:crypto';
import { lookup } from 'mime-types';
import type { FileStream } from '../../../adapters/contract.js';
import { deriveFileName, essenceOf, extensionOf, parameterOf } from '../../content/text/media-type.js';
import type { Conversation } from '../../store/conversations.js';
import type { StoredFile } from '../../store/files.js';
import { StoreError } from '../../store/sql.js';
import type { WholeFile } from '../runtime/downloads.js';
import { FileGoneError } from '../runtime/file-store.js';
import type { Services } from '../runtime/services.js';
import { backOff } from '../runtime/timing.js';

const UNKNOWN_TYPE = 'application/octet-stream';
/** Direct Line would read a file of such a type as an activity or a card. */
const BOT_FRAMEWORK_TYPE = /^application\/vnd\.microsoft\.(activity|card|teams)/;
const MAX_NAME_LENGTH = 200;

/** The first of these that is a usable media type, or else what the name suggests. It keeps a codec or charset that any of them gives. */
export function mediaType(candidates: (string | undefined)[], name?: string): string {
  const types = candidates.map((candidate) =>
    /^\s*([\w.+-]{1,60}\/[\w.+-]{1,100})\s*(;|$)/.exec(candidate ?? '')?.[1]?.toLowerCase(),
  );
  const usable = types.find((type) => type && type !== UNKNOWN_TYPE && !BOT_FRAMEWORK_TYPE.test(type));
  if (usable === undefined) return lookup(name ?? '') || UNKNOWN_TYPE;
  const parameters = candidates.map((candidate = '') =>
    essenceOf(candidate) === usable ? parameterOf(candidate) : '',
  );
  return usable + (parameters.find(Boolean) ?? '');
}

/** A blank name counts as none. */
export const givenName = (name: unknown) => (typeof name === 'string' && name.trim() !== '' ? name : undefined);

/** `postponed` means that the store could not take the file, and may later. */
export type StoreOutcome = ({ kind: 'stored' } & StoredFile) | { kind: 'postponed'; error: StoreError };

/** Stores a file under a fresh token, which ends in the type's extension since some providers go by that. */
export async function storeFile(
  services: Services,
  conversationId: number,
  source: WholeFile | FileStream,
  declared: { contentType: string | undefined; name: string | undefined },
  keepFor: (size: number) => number,
): Promise<StoreOutcome> {
  const contentType = mediaType([declared.contentType, source.contentType], declared.name);
  const token = `${randomBytes(24).toString('base64url')}.${extensionOf(contentType)}`;
  // Omnichannel goes by the name's extension, and most providers give a photo no name.
  const name = declared.name?.slice(-MAX_NAME_LENGTH).toWellFormed() ?? deriveFileName(contentType);
  const file = { token, contentType, name };
  const content = source.kind === 'file' ? { chunks: [source.bytes], size: source.bytes.length } : source;
  try {
    return { kind: 'stored', ...file, size: await services.files.save(conversationId, file, content, keepFor) };
  } catch (error) {
    if (!(error instanceof StoreError)) throw error;
    return { kind: 'postponed', error };
  }
}

/** Reports why a file must wait, and gives the wait before it is downloaded again. */
export function postpone(services: Services, waiter: string, error: StoreError, failures: number): number {
  const { timing } = services;
  if (!(error instanceof FileGoneError)) services.reportError(error);
  services.diskSpace.noteError(error, waiter);
  return backOff(failures, timing.firstRefusedRetry, timing.longestRetry);
}

export function mediaUrl(services: Services, conversation: Pick<Conversation, 'contact'>, token: string): string {
  return `${services.settings.publicUrl ?? conversation.contact.relayUrl ?? ''}/media/${token}`;
}
