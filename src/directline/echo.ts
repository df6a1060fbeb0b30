import type { Activity } from './activity.js';

export interface Identities {
  userId: string;
  /** The bot's handle, if it is configured. */
  handle?: string | undefined;
  /** An echo has come back with our own `from.id`, so the service is known not to rewrite it. */
  keepsUserId?: boolean | undefined;
}

export function markerOf(activity: Activity): string | undefined {
  const marker = activity.channelData?.clientActivityID;
  return typeof marker === 'string' ? marker : undefined;
}

/**
 * Tells our own posts from replies. No one field does for every back end: Copilot Studio rewrites `from.id`, some
 * bots give no role, and some copy our `channelData`, marker and all, into their replies.
 */
export function isEcho(activity: Activity, { userId, handle, keepsUserId }: Identities): boolean {
  const { id, role } = activity.from ?? {};
  if (role === 'bot' || (handle !== undefined && id === handle)) return false;
  return id === userId || (!keepsUserId && markerOf(activity) !== undefined);
}
