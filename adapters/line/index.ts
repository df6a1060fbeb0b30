import { defineAdapter, MEGABYTE } from '../kit/index.js';
import { check, download, profileName, send, typing } from './api.js';
import { parse } from './parse.js';
import { settings } from './settings.js';
import { verify } from './verify.js';

/** LINE's Messaging API. */
export const line = defineAdapter({
  name: 'line',
  settings,
  transports: {
    line: {
      textLimit: 5000,
      markup: 'plain',
      buttons: { max: 13, labelLimit: 20, textLimit: 5000 },
      // An image is also sent as its own preview, which is limited to 1 MB. Video needs a preview image and audio needs
      // a duration, so both are sent as links.
      media: [{ types: ['image/jpeg', 'image/png'], maxBytes: MEGABYTE, captionLimit: 0 }],
      typing: true,
    },
  },
  defaults: { sendRate: 2000 },
  verify,
  parse,
  send,
  download,
  typing,
  profileName,
  check,
});
