import type { Conversation } from './conversations.js';
import type { Sql } from './sql.js';

export async function eraseConversation(tx: Sql, { id, channel }: Conversation): Promise<void> {
  await tx.run`
    delete from early_receipts
    where channel = ${channel} and provider_id in (select provider_id from messages where conversation_id = ${id})`;
  await tx.run`delete from messages where conversation_id = ${id}`;
  await tx.run`delete from prompts where conversation_id = ${id}`;
  await tx.run`delete from files where conversation_id = ${id}`;
  await tx.run`delete from jobs where conversation_id = ${id}`;
  await tx.run`delete from addresses where conversation_id = ${id}`;
  await tx.run`delete from address_links where conversation_id = ${id}`;
  await tx.run`delete from conversations where id = ${id}`;
}
