import { randomUUID } from 'node:crypto';
import { z } from 'zod';
import { draftSchema, type Account, type Draft } from './activity.js';
import type { SandboxConversation } from './conversation.js';
import type { Grant } from './credentials.js';
import { pathOf, type Call, type Endpoint } from './endpoint.js';
import type { Service } from './service.js';
import { parseUpload } from './upload.js';
import { positionOf, watermarkAt } from './watermark.js';
import { check, json, parseJson, Refusal, type Answer } from './wire.js';

const MAX_ACTIVITY_BYTES = 262_144;
const MAX_OMNICHANNEL_BYTES = 28_000;

const tokenParameters = z.object({ user: z.object({ id: z.string(), name: z.string() }).partial().optional() });

function userIn(body: Buffer): Account | undefined {
  const { user } = check(tokenParameters, parseJson(body));
  return user?.id ? { ...user, id: user.id } : undefined;
}

function open(service: Service, { id, headers }: Call) {
  const grant = service.credentials.authorize(headers.authorization);
  return { grant, conversation: service.find(id, grant) };
}

function generate({ credentials }: Service, { headers, body }: Call): Answer {
  if (credentials.authorize(headers.authorization))
    throw new Refusal(403, 'BadArgument', 'Only a secret makes tokens.');
  const sealedUser = userIn(body);
  if (sealedUser && !sealedUser.id.startsWith('dl_')) {
    throw new Refusal(400, 'BadArgument', 'The user id must begin with dl_.');
  }
  return json(credentials.issue({ conversationId: randomUUID(), sealedUser }));
}

function refresh({ credentials }: Service, { headers }: Call): Answer {
  const grant = credentials.authorize(headers.authorization);
  if (!grant) throw new Refusal(403, 'BadArgument', 'Only a token can be refreshed.');
  return json(credentials.issue(grant));
}

function start(service: Service, { headers, body }: Call): Answer {
  const held = service.credentials.authorize(headers.authorization);
  const user = userIn(body);
  const grant = held ?? { conversationId: randomUUID(), sealedUser: user };
  const begun = service.byId.has(grant.conversationId);
  const conversation = begun ? service.find(grant.conversationId) : service.begin(grant);
  const member = grant.sealedUser ?? user;
  if (member) service.join(conversation, member);
  return json(
    { ...service.credentials.issue(grant), streamUrl: service.streamUrl(conversation.id, 0) },
    begun ? 200 : 201,
  );
}

function reconnect(service: Service, call: Call): Answer {
  const { grant, conversation } = open(service, call);
  const position = positionOf(call.query.get('watermark')) ?? conversation.log.length;
  const { conversationId, token } = service.credentials.issue(grant ?? { conversationId: conversation.id });
  return json({ conversationId, token, streamUrl: service.streamUrl(conversationId, position) });
}

function read(service: Service, call: Call): Answer {
  const { conversation } = open(service, call);
  const position = positionOf(call.query.get('watermark')) ?? 0;
  const activities = conversation.log.slice(position, position + service.settings.pageSize);
  return json({ activities, watermark: call.nullWatermark ? null : watermarkAt(position + activities.length) });
}

function post(service: Service, call: Call): Promise<Answer> {
  const { grant, conversation } = open(service, call);
  const draft = parseDraft(service, call.body);
  if (!draft.type) throw new Refusal(400, 'MissingProperty', 'The activity needs a type.');
  return accept(service, conversation, draft, grant, call);
}

function upload(service: Service, call: Call): Promise<Answer> {
  const { grant, conversation } = open(service, call);
  const userId = call.query.get('userId');
  if (!userId) throw new Refusal(400, 'MissingProperty', 'The query needs a userId.');
  const { files, activity } = parseUpload(call.headers, call.body);
  const draft = activity ? parseDraft(service, activity) : {};
  // Web Chat lists each file in the activity as well, without a link.
  const others = draft.attachments?.filter((attachment) => attachment.contentUrl ?? attachment.content) ?? [];
  const uploaded = files.map((file) => ({
    contentType: file.contentType,
    contentUrl: service.host(file),
    name: file.name,
  }));
  const whole = { ...draft, from: { id: userId, ...draft.from }, attachments: [...others, ...uploaded] };
  return accept(service, conversation, whole, grant, call);
}

function parseDraft({ settings }: Service, body: Buffer): Draft {
  const limit = settings.omnichannelLimit ? MAX_OMNICHANNEL_BYTES : MAX_ACTIVITY_BYTES;
  if (body.length > limit) throw new Refusal(400, 'MessageSizeTooBig', `The activity is over ${limit} bytes.`);
  const value = parseJson(body);
  // The real service fails on this where it should refuse it.
  if (value instanceof Object && 'from' in value && typeof value.from === 'string') {
    throw new Refusal(500, 'ServiceError', 'Internal server error.');
  }
  return check(draftSchema, value);
}

async function accept(
  service: Service,
  conversation: SandboxConversation,
  draft: Draft,
  grant: Grant | undefined,
  { only = { stored: true, handed: true } }: Call,
): Promise<Answer> {
  const claimedId = draft.from?.id;
  const sealed = grant?.sealedUser;
  const id = sealed?.id ?? claimedId;
  if (!id) throw new Refusal(400, 'MissingProperty', 'The activity needs from.id.');
  const from = sealed ? { name: draft.from?.name, ...sealed } : { ...draft.from, id };
  service.join(conversation, from);
  if (sealed && claimedId) service.byUser.set(claimedId, conversation);

  const activity = conversation.stamp(draft, from);
  if (only.stored) conversation.publish(activity, 'in');
  if (only.handed) await service.bot.hand(conversation, activity);
  return json({ id: activity.id });
}

const at = (template: string) => pathOf(`/v3/directline${template}`);

/** Direct Line 3.0, the busiest routes first. */
export const clientEndpoints: Endpoint[] = [
  { method: 'GET', path: at('/conversations/:id/activities'), route: 'read', answer: read },
  { method: 'POST', path: at('/conversations/:id/activities'), route: 'post', answer: post },
  { method: 'POST', path: at('/conversations'), route: 'start', answer: start },
  { method: 'GET', path: at('/conversations/:id'), route: 'reconnect', answer: reconnect },
  { method: 'POST', path: at('/conversations/:id/upload'), route: 'upload', answer: upload },
  { method: 'POST', path: at('/tokens/generate'), route: 'token', answer: generate },
  { method: 'POST', path: at('/tokens/refresh'), route: 'refresh', answer: refresh },
  { method: 'GET', path: at('/session/getsessionid'), answer: () => json({ sessionId: randomUUID() }) },
];
