import { randomBytes } from 'node:crypto';
import { lookup } from 'mime-types';
import { deriveFileName, essenceOf, extensionOf, parameterOf } from '../../content/text/media-type.js';
import { lockConversation, type Conversation } from '../../store/conversations.js';
import { insertFile, type NewFile } from '../../store/files.js';
import type { Services } from '../runtime/services.js';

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

/** Stores a file under a fresh token, which ends in the type's extension since some providers go by that. */
export async function storeFile(
  services: Services,
  conversationId: number,
  { bytes, contentType, name }: { bytes: Buffer; contentType: string; name?: string | undefined },
  forMs: number,
): Promise<NewFile> {
  const token = `${randomBytes(24).toString('base64url')}.${extensionOf(contentType)}`;
  // Omnichannel goes by the name's extension, and most providers give a photo no name.
  const file = {
    token,
    bytes,
    contentType,
    name: name?.slice(-MAX_NAME_LENGTH).toWellFormed() ?? deriveFileName(contentType),
  };
  await services.db.write(async (tx) => {
    // The customer may have been erased during the download.
    if (await lockConversation(tx, conversationId))
      await insertFile(tx, conversationId, file, Date.now() + forMs, bytes);
  });
  return file;
}

export function mediaUrl(services: Services, conversation: Pick<Conversation, 'contact'>, token: string): string {
  return `${services.settings.publicUrl ?? conversation.contact.relayUrl ?? ''}/media/${token}`;
}
