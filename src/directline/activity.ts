import { z } from 'zod';

/** A field of the wrong type counts as absent: one odd field must not cost the customer a reply. */
const lenient = <Schema extends z.ZodType>(schema: Schema) => schema.optional().catch(undefined);
const text = lenient(z.string());

const attachmentSchema = z.object({
  contentType: text,
  contentUrl: text,
  content: z.unknown().optional(),
  name: text,
  thumbnailUrl: text,
});

/** The parts of a Bot Framework activity that the relay reads. */
export const activitySchema = z.object({
  type: z.string().catch('message'),
  id: text,
  timestamp: text,
  replyToId: text,
  from: lenient(z.object({ id: text, name: text, role: text })),
  text,
  textFormat: text,
  summary: text,
  inputHint: text,
  locale: text,
  name: text,
  code: text,
  value: z.unknown().optional(),
  attachmentLayout: text,
  attachments: lenient(z.array(attachmentSchema.catch({}))),
  suggestedActions: lenient(z.object({ to: lenient(z.array(z.string())), actions: z.array(z.unknown()) })),
  entities: lenient(z.array(z.unknown())),
  channelData: lenient(z.record(z.string(), z.unknown())),
});

/** A page of a read, or a frame of the stream. The watermark is opaque, and may be missing. */
export const activitySetSchema = z.compile(
  z.object({
    activities: z.array(activitySchema.catch({ type: 'unreadable' })),
    watermark: lenient(z.union([z.string().min(1), z.number().transform(String)])),
  }),
);

export type ActivitySet = z.infer<typeof activitySetSchema>;
export type Activity = z.infer<typeof activitySchema>;
export type Attachment = z.infer<typeof attachmentSchema>;

/** What is said to the bot, before the relay adds the sender and the context. */
export interface BotInput {
  type: string;
  text?: string;
  textFormat?: 'plain';
  name?: string;
  value?: unknown;
  code?: string;
  action?: 'add' | 'remove';
  replyToId?: string;
  attachments?: Attachment[];
  entities?: unknown[];
  channelData?: Record<string, unknown>;
}
