import type { Adapter } from './contract.js';
import { messagebird } from './messagebird/index.js';

/** By the value of `provider` in the settings. */
export const builtInAdapters: Record<string, Adapter> = { messagebird };
