import { defineAdapter, whatsappCapabilities } from '../kit/index.js';
import { check, download, send, typing } from './api.js';
import { parse } from './parse.js';
import { settings } from './settings.js';
import { handshake, verify } from './verify.js';

/** Meta's WhatsApp Cloud API. */
export const whatsapp = defineAdapter({
  name: 'whatsapp',
  settings,
  transports: { whatsapp: { ...whatsappCapabilities, typing: true } },
  defaults: { sendRate: 80 },
  verify,
  handshake,
  parse,
  send,
  download,
  typing,
  check,
});
