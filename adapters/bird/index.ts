import { defineAdapter, smsCapabilities, whatsappCapabilities } from '../kit/index.js';
import { check, download, send } from './api.js';
import { parse } from './parse.js';
import { settings } from './settings.js';
import { verify } from './verify.js';

/** Bird's compliance keywords, on which it blocks the number in every country. It promises no acknowledgement. */
const optOut = {
  providerKeywords: [
    ...['STOP', 'STOPALL', 'UNSUBSCRIBE', 'CANCEL', 'END', 'QUIT'],
    ...['ARRET', 'HALT', 'DETENER', 'PARAR', 'FERMA', 'ОСТАНОВИТЬ', 'ZATRZYMAJ'],
  ],
};

/** Bird's Channels API. */
export const bird = defineAdapter({
  name: 'bird',
  settings,
  transports: {
    sms: { ...smsCapabilities(1600), optOut },
    // A row of a list is a postback, which has no description.
    whatsapp: { ...whatsappCapabilities, list: { ...whatsappCapabilities.list, descriptionLimit: 0 } },
  },
  defaults: { sendRate: 500 },
  otherTransports: true,
  verify,
  parse,
  send,
  download,
  check,
});
