import type { Channel } from '../runtime/channels.js';
import type { Services } from '../runtime/services.js';

/** An operator's request cannot be carried out. The message names the cause and the fix. */
export class RefusedError extends Error {
  constructor(
    readonly kind: 'invalid' | 'missing' | 'conflict' | 'not_allowed',
    /** The part of the request that is wrong. */
    readonly field: string,
    message: string,
  ) {
    super(message);
  }
}

export function requireChannel({ channels }: Services, name: string, kind: RefusedError['kind']): Channel {
  const channel = channels.get(name);
  if (channel) return channel;
  throw new RefusedError(kind, 'channel', `There is no such channel. Use one of: ${[...channels.keys()].join(', ')}.`);
}

export const noSuchConversation = () =>
  new RefusedError('missing', 'id', 'There is no such conversation. It may have been erased.');

export const noSuchMessage = () =>
  new RefusedError('missing', 'id', 'There is no such message. It may be past retention, or erased.');
