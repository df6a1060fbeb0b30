import { z } from 'zod';
import { draftSchema, type Account } from './activity.js';
import { pathOf, type Call, type Endpoint } from './endpoint.js';
import { HttpError, json, parseJson, validate, type HttpResponse } from './http.js';
import type { Service } from './service.js';

const attachmentData = z.object({ type: z.string(), name: z.string().optional(), originalBase64: z.base64() });

function sendActivity(service: Service, { id, subId, body }: Call): HttpResponse {
  const draft = validate(draftSchema, parseJson(body));
  return json({ id: service.find(id).say({ ...draft, replyToId: subId || draft.replyToId }).id });
}

/** Clients may have read the original, so an update or deletion is a new activity with the original's id. */
function changeActivity(type: 'messageUpdate' | 'messageDelete') {
  return (service: Service, { id, subId, body }: Call): HttpResponse => {
    const conversation = service.find(id);
    if (!conversation.log.findLast((activity) => activity.id === subId)) {
      throw new HttpError(404, 'BadArgument', 'Activity not found.');
    }
    const change = conversation.stamp({ ...validate(draftSchema, parseJson(body)), type }, conversation.botAccount);
    conversation.publish({ ...change, id: subId }, 'out');
    return json({ id: subId });
  };
}

function membersOf(service: Service, { id }: Call): Account[] {
  const { botAccount, user } = service.find(id);
  return user ? [botAccount, user] : [botAccount];
}

const members = (service: Service, call: Call) => json(membersOf(service, call));
const pagedMembers = (service: Service, call: Call) => json({ members: membersOf(service, call) });

function member(service: Service, call: Call): HttpResponse {
  const found = membersOf(service, call).find((account) => account.id === call.subId);
  if (!found) throw new HttpError(404, 'BadArgument', 'Member not found.');
  return json(found);
}

function addAttachment(service: Service, { id, body }: Call): HttpResponse {
  service.find(id);
  const { type, name, originalBase64 } = validate(attachmentData, parseJson(body));
  return json({ id: service.files.add({ bytes: Buffer.from(originalBase64, 'base64'), contentType: type, name }) });
}

function describeAttachment({ files }: Service, { id }: Call): HttpResponse {
  const { name, contentType, bytes } = files.find(id);
  return json({ name, type: contentType, views: [{ viewId: 'original', size: bytes.length }] });
}

const download = ({ files }: Service, { id }: Call) => files.download(id);

const at = (template: string) => pathOf(`/v3/conversations/:id${template}`);

/** The Bot Connector routes that a bot calls back on. A bot with no app id sends no credentials. */
export const connectorEndpoints: Endpoint[] = [
  { method: 'POST', path: at('/activities'), handle: sendActivity },
  { method: 'POST', path: at('/activities/:activityId'), handle: sendActivity },
  { method: 'PUT', path: at('/activities/:activityId'), handle: changeActivity('messageUpdate') },
  { method: 'DELETE', path: at('/activities/:activityId'), handle: changeActivity('messageDelete') },
  { method: 'GET', path: at('/activities/:activityId/members'), handle: members },
  { method: 'GET', path: at('/members'), handle: members },
  { method: 'GET', path: at('/members/:memberId'), handle: member },
  { method: 'GET', path: at('/pagedmembers'), handle: pagedMembers },
  { method: 'POST', path: at('/attachments'), handle: addAttachment },
  { method: 'GET', path: pathOf('/v3/attachments/:id'), handle: describeAttachment },
  { method: 'GET', path: pathOf('/v3/attachments/:id/views/original'), route: 'file', handle: download },
];
