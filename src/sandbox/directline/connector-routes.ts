import { z } from 'zod';
import { draftSchema, type Account } from './activity.js';
import { pathOf, type Call, type Endpoint } from './endpoint.js';
import type { Service } from './service.js';
import { check, json, parseJson, Refusal, type Answer } from './wire.js';

const attachmentData = z.object({ type: z.string(), name: z.string().optional(), originalBase64: z.base64() });

function say(service: Service, { id, subId, body }: Call): Answer {
  const draft = check(draftSchema, parseJson(body));
  return json({ id: service.find(id).say({ ...draft, replyToId: subId || draft.replyToId }).id });
}

/** What has been read cannot be taken back, so a change is a further activity that bears the original's id. */
function amend(type: 'messageUpdate' | 'messageDelete') {
  return (service: Service, { id, subId, body }: Call): Answer => {
    const conversation = service.find(id);
    if (!conversation.log.findLast((activity) => activity.id === subId)) {
      throw new Refusal(404, 'BadArgument', 'Activity not found.');
    }
    const change = conversation.stamp({ ...check(draftSchema, parseJson(body)), type }, conversation.botAccount);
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

function member(service: Service, call: Call): Answer {
  const found = membersOf(service, call).find((account) => account.id === call.subId);
  if (!found) throw new Refusal(404, 'BadArgument', 'Member not found.');
  return json(found);
}

function addAttachment(service: Service, { id, body }: Call): Answer {
  service.find(id);
  const { type, name, originalBase64 } = check(attachmentData, parseJson(body));
  return json({ id: service.files.add({ bytes: Buffer.from(originalBase64, 'base64'), contentType: type, name }) });
}

function describeAttachment({ files }: Service, { id }: Call): Answer {
  const { name, contentType, bytes } = files.find(id);
  return json({ name, type: contentType, views: [{ viewId: 'original', size: bytes.length }] });
}

const download = ({ files }: Service, { id }: Call) => files.download(id);

const at = (template: string) => pathOf(`/v3/conversations/:id${template}`);

/** The Bot Connector routes that a bot calls back on. A bot with no app id sends no credentials. */
export const connectorEndpoints: Endpoint[] = [
  { method: 'POST', path: at('/activities'), answer: say },
  { method: 'POST', path: at('/activities/:activityId'), answer: say },
  { method: 'PUT', path: at('/activities/:activityId'), answer: amend('messageUpdate') },
  { method: 'DELETE', path: at('/activities/:activityId'), answer: amend('messageDelete') },
  { method: 'GET', path: at('/activities/:activityId/members'), answer: members },
  { method: 'GET', path: at('/members'), answer: members },
  { method: 'GET', path: at('/members/:memberId'), answer: member },
  { method: 'GET', path: at('/pagedmembers'), answer: pagedMembers },
  { method: 'POST', path: at('/attachments'), answer: addAttachment },
  { method: 'GET', path: pathOf('/v3/attachments/:id'), answer: describeAttachment },
  { method: 'GET', path: pathOf('/v3/attachments/:id/views/original'), route: 'file', answer: download },
];
