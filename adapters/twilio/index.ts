import { defineAdapter, MEGABYTE, smsCapabilities, whatsappCapabilities } from '../kit/index.js';
import { addressOf, check, download, send, typing } from './api.js';
import { missed } from './missed.js';
import { acknowledge, parse } from './parse.js';
import { settings } from './settings.js';
import { verify } from './verify.js';

const TEXT_LIMIT = 1600;
const SMALL_MMS_TYPES = ['application/pdf', 'text/vcard', 'text/calendar', 'audio/mpeg', 'video/mp4'];

/** Twilio blocks the number and replies by itself, and shares its block list between SMS and RCS. */
const optOut = {
  providerKeywords: ['STOP', 'STOPALL', 'UNSUBSCRIBE', 'CANCEL', 'END', 'QUIT', 'REVOKE', 'OPTOUT'],
  providerConfirms: true,
};

/** Twilio Programmable Messaging. Its buttons need content stored in advance, so choices go as numbered text. */
export const twilio = defineAdapter({
  name: 'twilio',
  settings,
  transports: {
    sms: {
      ...smsCapabilities(TEXT_LIMIT),
      optOut,
      media: [
        { types: ['image/jpeg', 'image/png', 'image/gif'], maxBytes: 5 * MEGABYTE, captionLimit: TEXT_LIMIT },
        { types: SMALL_MMS_TYPES, maxBytes: MEGABYTE / 2, captionLimit: TEXT_LIMIT },
      ],
    },
    rcs: { textLimit: TEXT_LIMIT, markup: 'plain', receipts: true, optOut },
    whatsapp: {
      textLimit: TEXT_LIMIT,
      markup: 'whatsapp',
      // Twilio takes 16 MB at most, and is only known to keep the caption of an image.
      media: whatsappCapabilities.media.map(({ types, maxBytes, captionLimit }) => ({
        types,
        maxBytes: Math.min(maxBytes, 16 * MEGABYTE),
        captionLimit: types.includes('image/png') ? captionLimit : 0,
      })),
      windowHours: whatsappCapabilities.windowHours,
      receipts: true,
      typing: true,
    },
  },
  // Without this, Twilio retries once, and only when it cannot connect.
  webhookUrlSuffix: '#rc=3&rp=ct,rt,5xx&rt=4000',
  addressOf,
  verify,
  parse,
  acknowledge,
  send,
  download,
  typing,
  missed,
  check,
});
