import { randomUUID } from 'node:crypto';
import { Subject } from 'rxjs';
import type { Account } from './activity.js';
import { BotClient } from './bot-client.js';
import { SandboxConversation, type SandboxEvent } from './conversation.js';
import { Credentials, type Grant } from './credentials.js';
import { Files, type HostedFile } from './files.js';
import { HttpError } from './http.js';
import type { Settings } from './settings.js';
import { watermarkAt } from './watermark.js';

/** The mock's state, which is kept while its port is closed. */
export class Service {
  url = '';
  readonly conversations: SandboxConversation[] = [];
  readonly byId = new Map<string, SandboxConversation>();
  readonly byUser = new Map<string, SandboxConversation>();
  readonly events = new Subject<SandboxEvent>();
  readonly files = new Files();
  readonly credentials: Credentials;
  readonly bot: BotClient;
  readonly #copilotId = randomUUID();

  constructor(readonly settings: Settings) {
    this.credentials = new Credentials(settings);
    this.bot = new BotClient(settings, () => this.url);
  }

  createConversation({ conversationId, copilot }: Grant): SandboxConversation {
    const { handle } = this.settings;
    // An Azure bot's id is its handle, and it may have no role. A Copilot Studio agent has a GUID and a role.
    const account = copilot ? { id: this.#copilotId, name: handle, role: 'bot' } : { id: handle, name: handle };
    const conversation = new SandboxConversation(conversationId, account, this.events);
    this.conversations.push(conversation);
    this.byId.set(conversationId, conversation);
    this.bot.sendMemberAdded(conversation, account);
    return conversation;
  }

  join(conversation: SandboxConversation, user: Account): void {
    if (conversation.user) return;
    conversation.user = user;
    this.byUser.set(user.id, conversation);
    this.bot.sendMemberAdded(conversation, user);
  }

  find(id: string, grant?: Grant): SandboxConversation {
    if (grant && grant.conversationId !== id) {
      throw new HttpError(403, 'BadArgument', 'Token not valid for this conversation.');
    }
    const conversation = this.byId.get(id);
    if (!conversation || conversation.forgotten) throw new HttpError(404, 'BadArgument', 'Conversation not found.');
    return conversation;
  }

  streamUrl(id: string, position: number): string {
    const query = `watermark=${position ? watermarkAt(position) : '-'}&t=${this.credentials.issueForStream(id)}`;
    return `${this.url.replace('http', 'ws')}/v3/directline/conversations/${id}/stream?${query}`;
  }

  hostFile(file: HostedFile): string {
    return `${this.url}/v3/attachments/${this.files.add(file)}/views/original`;
  }
}
