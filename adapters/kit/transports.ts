import type { Capabilities } from '../contract.js';

export const MEGABYTE = 1_000_000;

/** The capabilities of a text-only SMS transport with delivery receipts. */
export function smsCapabilities(textLimit: number): Capabilities {
  return { textLimit, markup: 'plain', receipts: true, sms: true };
}

const DOCUMENT_TYPES = [
  'application/pdf',
  'text/plain',
  'application/msword',
  'application/vnd.ms-excel',
  'application/vnd.ms-powerpoint',
  'application/vnd.openxmlformats-officedocument.wordprocessingml.document',
  'application/vnd.openxmlformats-officedocument.spreadsheetml.sheet',
  'application/vnd.openxmlformats-officedocument.presentationml.presentation',
];
const AUDIO_TYPES = ['audio/aac', 'audio/amr', 'audio/mpeg', 'audio/mp4', 'audio/ogg'];

/** WhatsApp's own limits, which apply with every provider. */
export const whatsappCapabilities = {
  textLimit: 4096,
  markup: 'whatsapp',
  buttons: { max: 3, labelLimit: 20, textLimit: 1024 },
  list: { max: 10, labelLimit: 24, descriptionLimit: 72, openerLimit: 20, textLimit: 1024 },
  media: [
    { types: ['image/jpeg', 'image/png'], maxBytes: 5 * MEGABYTE, captionLimit: 1024 },
    { types: ['video/mp4', 'video/3gpp'], maxBytes: 16 * MEGABYTE, captionLimit: 1024 },
    { types: AUDIO_TYPES, maxBytes: 16 * MEGABYTE, captionLimit: 0 },
    { types: DOCUMENT_TYPES, maxBytes: 100 * MEGABYTE, captionLimit: 1024 },
  ],
  windowHours: 24,
  receipts: true,
} satisfies Capabilities;

/** The media kind that most providers' APIs use for this MIME type. */
export function mediaKind(contentType: string): 'image' | 'video' | 'audio' | 'file' {
  return (['image', 'video', 'audio'] as const).find((kind) => contentType.startsWith(`${kind}/`)) ?? 'file';
}
