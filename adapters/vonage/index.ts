import { defineAdapter, smsCapabilities, whatsappCapabilities } from '../kit/index.js';
import { check, download, send, typing } from './api.js';
import { parse } from './parse.js';
import { settings } from './settings.js';
import { verify } from './verify.js';

/** Vonage's Messages API, version 1. */
export const vonage = defineAdapter({
  name: 'vonage',
  settings,
  transports: {
    // Vonage leaves keywords to the sender, unless Opt-Out Assist has been turned on for the account.
    sms: smsCapabilities(1000),
    rcs: { textLimit: 3072, markup: 'plain', receipts: true, optOut: {} },
    whatsapp: { ...whatsappCapabilities, typing: true },
  },
  otherTransports: true,
  verify,
  parse,
  send,
  download,
  typing,
  check,
});
