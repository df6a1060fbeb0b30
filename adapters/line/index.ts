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
      // An image is its own preview, which may be 1 MB. A video needs a preview and audio its length, so they are links.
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
