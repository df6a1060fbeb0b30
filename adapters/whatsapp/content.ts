import {
  embeddedJson,
  flowAnswer,
  identifier,
  lookUp,
  maybe,
  maybeText,
  metaContacts,
  metaOrder,
  numeric,
  readContent,
  unsupported,
  z,
  type ContentReaders,
  type InboundContent,
} from '../kit/index.js';

/** Meta's usual shape: a `type`, and the content under the key of that name. */
export const typed = z.looseObject({ type: maybeText });

function read(readers: ContentReaders, holder: z.infer<typeof typed>): InboundContent {
  return readContent(readers, holder.type, lookUp(holder, holder.type));
}

export function contentOf(message: z.infer<typeof typed>): InboundContent {
  return read(readers, message);
}

// The media id is used, since it stays valid for days longer than the URL that may come with it.
const media = z
  .object({ id: identifier, mime_type: maybeText, filename: maybeText, caption: maybeText })
  .transform(({ id, mime_type, filename, caption }): InboundContent => ({
    type: 'files',
    files: [{ source: id, contentType: mime_type, name: filename }],
    caption,
  }));

const tap = z
  .object({ id: identifier, title: maybeText })
  .transform(({ id, title }): InboundContent => ({ type: 'tap', id, label: title }));

const interactiveReaders: ContentReaders = {
  button_reply: tap,
  list_reply: tap,
  nfm_reply: z.object({ response_json: embeddedJson.pipe(flowAnswer) }).transform((reply) => reply.response_json),
  call_permission_reply: z
    .looseObject({ response: z.string() })
    .transform((value) => ({ type: 'data', text: `Permission to call: ${value.response}`, value })),
};

const editedText = z.object({ body: maybeText, caption: maybeText });

const readers: ContentReaders = {
  text: z.object({ body: z.string() }).transform(({ body }) => ({ type: 'text', text: body })),
  image: media,
  video: media,
  audio: media,
  document: media,
  sticker: media,
  location: z
    .object({ latitude: numeric, longitude: numeric, name: maybeText, address: maybeText })
    .transform((place) => ({ type: 'location', ...place })),
  contacts: metaContacts,
  order: metaOrder,
  interactive: typed.transform((interactive) => read(interactiveReaders, interactive)),
  // The quick reply of a template.
  button: z
    .object({ payload: maybeText, text: z.string() })
    .transform(({ payload, text }) => ({ type: 'tap', id: payload ?? text, label: text })),
  reaction: z
    .object({ message_id: identifier, emoji: maybeText })
    .transform(({ message_id, emoji }) => ({ type: 'reaction', messageId: message_id, emoji })),
  edit: z.object({ original_message_id: identifier, message: typed }).transform(({ original_message_id, message }) => {
    const edited = editedText.safeParse(lookUp(message, message.type)).data;
    const text = edited?.body ?? edited?.caption;
    return text ? { type: 'edit', messageId: original_message_id, text } : unsupported('edit');
  }),
  revoke: z
    .object({ original_message_id: identifier })
    .transform(({ original_message_id }) => ({ type: 'delete', messageId: original_message_id })),
  system: z.looseObject({ body: maybeText }).transform((value) => ({
    type: 'data',
    text: value.body ?? "The customer's WhatsApp account has changed.",
    value,
  })),
  unsupported: maybe(typed).transform((kind) => unsupported(kind?.type)),
};
