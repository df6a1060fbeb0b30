import { z } from 'zod';

export interface Account {
  id: string;
  name?: string;
  role?: string;
}

const attachmentSchema = z.looseObject({
  contentType: z.string().optional(),
  contentUrl: z.string().optional(),
  name: z.string().optional(),
  content: z.unknown().optional(),
});

/** An activity as its sender posts it. Unknown fields pass through. */
export const draftSchema = z.looseObject({
  type: z.string().optional(),
  from: z.looseObject({ id: z.string(), name: z.string(), role: z.string() }).partial().optional(),
  text: z.string().optional(),
  name: z.string().optional(),
  replyToId: z.string().optional(),
  value: z.unknown().optional(),
  attachments: z.array(attachmentSchema).optional(),
  channelData: z.record(z.string(), z.unknown()).optional(),
});

export type Draft = z.infer<typeof draftSchema>;

/** An activity after the service has accepted it and filled in its own fields. */
export interface SandboxActivity extends Draft {
  type: string;
  id: string;
  timestamp: string;
  channelId: string;
  conversation: { id: string };
  from: Draft['from'] & Account;
}

/** Some SDKs write `null` for a field that they leave out. */
export function withoutNulls(value: unknown): unknown {
  if (typeof value !== 'object' || value === null || !Object.values(value).includes(null)) return value;
  return Object.fromEntries(Object.entries(value).filter(([, field]) => field !== null));
}
