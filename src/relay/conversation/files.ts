import { randomBytes } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { extension, lookup } from 'mime-types';
import type { DownloadOutcome } from '../../../adapters/contract.js';
import { lockConversation, type Conversation } from '../../store/conversations.js';
import { insertFile, type StoredFile } from '../../store/files.js';
import type { Services } from '../runtime/services.js';
import { backOff } from '../runtime/timing.js';
import type { Pool } from '../scheduling/semaphore.js';

const UNKNOWN_TYPE = 'application/octet-stream';
/** Direct Line would read a file of such a type as an activity or a card. */
const BOT_FRAMEWORK_TYPE = /^application\/vnd\.microsoft\.(activity|card|teams)/;
const MAX_NAME_LENGTH = 200;
const MIN_TRIES = 3;

export type Download = Exclude<DownloadOutcome, { kind: 'retry' }>;

/**
 * Tries a download until it works or its time is up: a file is often announced before it can be had. The time counts
 * from the announcement, so that the waits for an album of missing photos do not add up.
 */
export async function downloadPatiently(
  services: Services,
  pool: Pool,
  attempt: () => Promise<DownloadOutcome>,
  announcedAt = Date.now(),
): Promise<Download> {
  const { timing, stopping } = services;
  const { signal } = stopping;
  let deadline: number | undefined;
  for (let failures = 1; ; failures++) {
    const outcome = await pool.run(async () => {
      signal.throwIfAborted();
      // Time spent waiting for a place is not the file's fault.
      deadline ??= Date.now() + timing.fileDeadline;
      return within(deadline - Date.now(), signal, attempt());
    });
    if (outcome.kind !== 'retry') return outcome;
    const wait = backOff(failures, timing.firstRetry, timing.fileDeadline / 8);
    const giveUpAt = failures < MIN_TRIES ? (deadline ?? 0) : announcedAt + timing.fileDeadline;
    if (Date.now() + wait >= giveUpAt) return { kind: 'unavailable', cause: outcome.cause };
    await sleep(wait, undefined, { signal });
  }
}

async function within(ms: number, signal: AbortSignal, download: Promise<DownloadOutcome>): Promise<DownloadOutcome> {
  const finished = new AbortController();
  const late: DownloadOutcome = { kind: 'retry', cause: 'the download took too long' };
  try {
    return await Promise.race([download, sleep(ms, late, { signal: AbortSignal.any([signal, finished.signal]) })]);
  } finally {
    finished.abort();
  }
}

/** The first of these that is a usable media type, without its parameters, or else what the name suggests. */
export function mediaType(candidates: (string | undefined)[], name?: string): string {
  const types = candidates.map((candidate) =>
    /^\s*([\w.+-]{1,60}\/[\w.+-]{1,100})\s*(;|$)/.exec(candidate ?? '')?.[1]?.toLowerCase(),
  );
  const usable = types.find((type) => type && type !== UNKNOWN_TYPE && !BOT_FRAMEWORK_TYPE.test(type));
  return usable ?? (lookup(name ?? '') || UNKNOWN_TYPE);
}

/** Stores a file under a fresh token, which ends in the type's extension since some providers go by that. */
export async function keepFile(
  services: Services,
  conversationId: number,
  { bytes, contentType, name }: Pick<StoredFile, 'bytes' | 'contentType'> & { name?: string | undefined },
  forMs: number,
): Promise<StoredFile> {
  const ending = extension(contentType) || 'bin';
  const token = `${randomBytes(24).toString('base64url')}.${ending}`;
  // Omnichannel goes by the name's extension, and most providers give a photo no name.
  const file = { token, bytes, contentType, name: name?.slice(-MAX_NAME_LENGTH).toWellFormed() ?? `file.${ending}` };
  await services.db.write(async (tx) => {
    // The customer may have been erased during the download.
    if (await lockConversation(tx, conversationId)) await insertFile(tx, conversationId, file, Date.now() + forMs);
  });
  return file;
}

export function mediaUrl(services: Services, conversation: Pick<Conversation, 'contact'>, token: string): string {
  return `${services.settings.publicUrl ?? conversation.contact.relayUrl ?? ''}/media/${token}`;
}
