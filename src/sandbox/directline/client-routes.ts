import { randomUUID } from 'node:crypto';
import { z } from 'zod';
import { draftSchema, type Account, type Draft } from './activity.js';
import type { SandboxConversation } from './conversation.js';
import type { Grant } from './credentials.js';
import { pathOf, type Call, type Endpoint } from './endpoint.js';
import { HttpError, json, parseJson, validate, type HttpResponse } from './http.js';
import type { Service } from './service.js';
import { parseUpload } from './upload.js';
import { positionOf, watermarkAt } from './watermark.js';

const MAX_ACTIVITY_BYTES = 262_144;
const MAX_OMNICHANNEL_BYTES = 28_000;

const tokenParameters = z.object({ user: z.object({ id: z.string(), name: z.string() }).partial().optional() });

function userIn(body: Buffer): Account | undefined {
  const { user } = validate(tokenParameters, parseJson(body));
  return user?.id ? { ...user, id: user.id } : undefined;
}

function authorizeConversation(service: Service, { id, headers }: Call) {
  const grant = service.credentials.authorize(headers.authorization);
  return { grant, conversation: service.find(id, grant) };
}

function generateToken({ credentials }: Service, { headers, body }: Call): HttpResponse {
  if (credentials.authorize(headers.authorization))
    throw new HttpError(403, 'BadArgument', 'Only a secret makes tokens.');
  const boundUser = userIn(body);
  if (boundUser && !boundUser.id.startsWith('dl_')) {
    throw new HttpError(400, 'BadArgument', 'The user id must begin with dl_.');
  }
  return json(credentials.issue({ conversationId: randomUUID(), boundUser }));
}

function refreshToken({ credentials }: Service, { headers }: Call): HttpResponse {
  const grant = credentials.authorize(headers.authorization);
  if (!grant) throw new HttpError(403, 'BadArgument', 'Only a token can be refreshed.');
  return json(credentials.issue(grant));
}

function start(service: Service, { headers, body }: Call): HttpResponse {
  const tokenGrant = service.credentials.authorize(headers.authorization);
  const user = userIn(body);
  const grant = tokenGrant ?? { conversationId: randomUUID(), boundUser: user };
  const exists = service.byId.has(grant.conversationId);
  const conversation = exists ? service.find(grant.conversationId) : service.createConversation(grant);
  const member = grant.boundUser ?? user;
  if (member) service.join(conversation, member);
  return json(
    { ...service.credentials.issue(grant), streamUrl: service.streamUrl(conversation.id, 0) },
    exists ? 200 : 201,
  );
}

function reconnect(service: Service, call: Call): HttpResponse {
  const { grant, conversation } = authorizeConversation(service, call);
  const position = positionOf(call.query.get('watermark')) ?? conversation.log.length;
  const { conversationId, token } = service.credentials.issue(grant ?? { conversationId: conversation.id });
  return json({ conversationId, token, streamUrl: service.streamUrl(conversationId, position) });
}

function read(service: Service, call: Call): HttpResponse {
  const { conversation } = authorizeConversation(service, call);
  const position = positionOf(call.query.get('watermark')) ?? 0;
  const activities = conversation.log.slice(position, position + service.settings.pageSize);
  return json({ activities, watermark: call.nullWatermark ? null : watermarkAt(position + activities.length) });
}

function post(service: Service, call: Call): Promise<HttpResponse> {
  const { grant, conversation } = authorizeConversation(service, call);
  const draft = parseDraft(service, call.body);
  if (!draft.type) throw new HttpError(400, 'MissingProperty', 'The activity needs a type.');
  return acceptActivity(service, conversation, draft, grant, call);
}

function upload(service: Service, call: Call): Promise<HttpResponse> {
  const { grant, conversation } = authorizeConversation(service, call);
  const userId = call.query.get('userId');
  if (!userId) throw new HttpError(400, 'MissingProperty', 'The query needs a userId.');
  const { files, activity } = parseUpload(call.headers, call.body);
  const draft = activity ? parseDraft(service, activity) : {};
  // Web Chat lists each file in the activity as well, without a link.
  const others = draft.attachments?.filter((attachment) => attachment.contentUrl ?? attachment.content) ?? [];
  const uploaded = files.map((file) => ({
    contentType: file.contentType,
    contentUrl: service.hostFile(file),
    name: file.name,
  }));
  const withFiles = { ...draft, from: { id: userId, ...draft.from }, attachments: [...others, ...uploaded] };
  return acceptActivity(service, conversation, withFiles, grant, call);
}

function parseDraft({ settings }: Service, body: Buffer): Draft {
  const limit = settings.omnichannelLimit ? MAX_OMNICHANNEL_BYTES : MAX_ACTIVITY_BYTES;
  if (body.length > limit) throw new HttpError(400, 'MessageSizeTooBig', `The activity is over ${limit} bytes.`);
  const value = parseJson(body);
  // The real service answers this with 500, not 400.
  if (value instanceof Object && 'from' in value && typeof value.from === 'string') {
    throw new HttpError(500, 'ServiceError', 'Internal server error.');
  }
  return validate(draftSchema, value);
}

async function acceptActivity(
  service: Service,
  conversation: SandboxConversation,
  draft: Draft,
  grant: Grant | undefined,
  { only = { stored: true, handed: true } }: Call,
): Promise<HttpResponse> {
  const claimedId = draft.from?.id;
  const boundUser = grant?.boundUser;
  const id = boundUser?.id ?? claimedId;
  if (!id) throw new HttpError(400, 'MissingProperty', 'The activity needs from.id.');
  const from = boundUser ? { name: draft.from?.name, ...boundUser } : { ...draft.from, id };
  service.join(conversation, from);
  if (boundUser && claimedId) service.byUser.set(claimedId, conversation);

  const activity = conversation.stamp(draft, from);
  if (only.stored) conversation.publish(activity, 'in');
  if (only.handed) await service.bot.deliver(conversation, activity);
  return json({ id: activity.id });
}

const at = (template: string) => pathOf(`/v3/directline${template}`);

/** Direct Line 3.0, the busiest routes first. */
export const clientEndpoints: Endpoint[] = [
  { method: 'GET', path: at('/conversations/:id/activities'), route: 'read', handle: read },
  { method: 'POST', path: at('/conversations/:id/activities'), route: 'post', handle: post },
  { method: 'POST', path: at('/conversations'), route: 'start', handle: start },
  { method: 'GET', path: at('/conversations/:id'), route: 'reconnect', handle: reconnect },
  { method: 'POST', path: at('/conversations/:id/upload'), route: 'upload', handle: upload },
  { method: 'POST', path: at('/tokens/generate'), route: 'token', handle: generateToken },
  { method: 'POST', path: at('/tokens/refresh'), route: 'refresh', handle: refreshToken },
  { method: 'GET', path: at('/session/getsessionid'), handle: () => json({ sessionId: randomUUID() }) },
];
