import type { Activity } from './activity.js';

export interface Identities {
  userId: string;
  /** The bot's handle, if it is configured. */
  handle?: string | undefined;
  /** An echo has come back with our own `from.id`, so the service is known not to rewrite it. */
  keepsUserId?: boolean | undefined;
}

/** The `clientActivityID` that we gave a post, by which its echo is recognised. */
export function markerOf(activity: Activity): string | undefined {
  const marker = activity.channelData?.clientActivityID;
  return typeof marker === 'string' ? marker : undefined;
}

/**
 * An echo is one of our own posts, read back. No one field identifies it on every back end: Copilot Studio rewrites
 * `from.id`, some bots give no role, and some copy our `channelData`, marker and all, into their replies.
 */
export function isEcho(activity: Activity, { userId, handle, keepsUserId }: Identities): boolean {
  const { id, role } = activity.from ?? {};
  if (role === 'bot' || (handle !== undefined && id === handle)) return false;
  return id === userId || (!keepsUserId && markerOf(activity) !== undefined);
}
