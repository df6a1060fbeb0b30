import type { SandboxActivity } from './activity.js';
import type { SandboxConversation } from './conversation.js';
import type { StreamMode } from './stream.js';

/** An in-process bot, called with each posted activity. The post stays open until it returns, and a throw gives 502. */
export type InProcessBot = (activity: SandboxActivity, conversation: SandboxConversation) => unknown;

/** Each is an option of `startDirectLine` and a property of the running mock, which can be changed at any time. */
export class Settings {
  /** A function, or the messaging endpoint of a Bot Framework bot with no app id. Without one, nobody answers. */
  bot: InProcessBot | string | undefined;
  secret = 'sandbox-direct-line-secret';
  handle = 'sandbox-bot';
  tokenLifetimeSeconds = 1800;
  streamUrlLifetimeSeconds = 60;
  /** The most activities in one answer to a read. */
  pageSize = 100;
  /** Refuse activities over 28,000 bytes, as Omnichannel may. */
  omnichannelLimit = false;
  /** How long a post waits for the bot before it answers 504. */
  botTimeoutMs = 15_000;
  /** Added to every call from a client. */
  latencyMs = 0;
  /** Applies to open sockets too. */
  streamMode: StreamMode = 'normal';
  /** Which of a conversation's two sockets is closed with `collision`. Microsoft does not say. */
  collisionCloses: 'newer' | 'older' = 'newer';
  /** The pause between a socket's empty frames. A change applies to sockets opened afterwards. */
  keepAliveMs = 15_000;
}
