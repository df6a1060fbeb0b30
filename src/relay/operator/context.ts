import type { Conversations } from '../conversation/conversations.js';
import type { Services } from '../runtime/services.js';

/** The parts of the processor that an operator's request needs. */
export interface OperatorContext {
  services: Services;
  conversations: Conversations;
}
