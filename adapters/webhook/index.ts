import { defineAdapter, MEGABYTE, whatsappCapabilities } from '../kit/index.js';
import { download, send } from './api.js';
import { parse } from './parse.js';
import { settings } from './settings.js';
import { verify } from './verify.js';

const TEXT_LIMIT = 16_000;
const FILE_TYPES = [...whatsappCapabilities.media.flatMap(({ types }) => types), 'image/gif', 'image/webp', 'text/csv'];

/** An in-house channel, signed with Standard Webhooks in both directions. */
export const webhook = defineAdapter({
  name: 'webhook',
  settings,
  transports: {
    webhook: {
      textLimit: TEXT_LIMIT,
      markup: 'plain',
      buttons: { max: 50, labelLimit: 200, textLimit: TEXT_LIMIT },
      media: [{ types: FILE_TYPES, maxBytes: 100 * MEGABYTE, captionLimit: TEXT_LIMIT }],
      receipts: true,
    },
  },
  verify,
  parse,
  send,
  download,
});
