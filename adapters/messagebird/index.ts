import { defineAdapter, smsCapabilities, whatsappCapabilities } from '../kit/index.js';
import { check, download, send } from './api.js';
import { parse } from './parse.js';
import { settings } from './settings.js';
import { verify } from './verify.js';

/** MessageBird's Conversations API. */
export const messagebird = defineAdapter({
  name: 'messagebird',
  settings,
  transports: { sms: smsCapabilities(1600), whatsapp: whatsappCapabilities },
  defaults: { channelType: 'messageBird' },
  verify,
  parse,
  send,
  download,
  check,
});
