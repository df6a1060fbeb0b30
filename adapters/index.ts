import { bird } from './bird/index.js';
import type { Adapter } from './contract.js';
import { line } from './line/index.js';
import { messagebird } from './messagebird/index.js';
import { twilio } from './twilio/index.js';
import { vonage } from './vonage/index.js';
import { webhook } from './webhook/index.js';
import { whatsapp } from './whatsapp/index.js';

/** By the value of `provider` in the settings. */
export const builtInAdapters: Record<string, Adapter> = { messagebird, bird, twilio, whatsapp, vonage, line, webhook };
