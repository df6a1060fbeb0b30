import { StoreError, type Database, type Sql, type Transaction } from './sql.js';

interface Migration {
  both: string;
  /** What only a store shared by several nodes needs. */
  postgres?: string;
}

/** The store's version is the number of these that it has had. Add to the end; never change a released one. */
const migrations: Migration[] = [
  {
    both: `
      create table conversations (
        id bigserial primary key,
        channel text not null,
        business text not null,
        user_id text not null,
        contact text not null,
        state text not null,
        version bigint not null,
        active integer not null,
        owner text,
        nudged integer not null default 0,
        created_at bigint not null,
        heard_at bigint not null
      );
      create index conversations_recent on conversations (heard_at, id);
      create index conversations_by_user on conversations (user_id);

      create table addresses (
        address text not null,
        channel text not null,
        business text not null,
        conversation_id bigint not null,
        primary key (address, channel, business)
      );
      create index addresses_of_conversation on addresses (conversation_id);

      create table messages (
        seq bigserial primary key,
        id text not null unique,
        conversation_id bigint not null,
        channel text not null,
        direction text not null,
        turn integer not null,
        status text not null,
        body text not null,
        progress text not null,
        origin text,
        provider_id text,
        attempts integer not null,
        due_at bigint not null,
        reason text,
        cause text,
        created_at bigint not null,
        updated_at bigint not null
      );
      create index messages_of_conversation on messages (conversation_id, seq);
      create index messages_queued on messages (conversation_id, direction, turn, seq, channel, created_at, status)
        where status in ('queued', 'sending');
      create index messages_waiting on messages (due_at) where status in ('held', 'scheduled');
      create index messages_failed on messages (seq, channel, direction, reason, status) where status = 'failed';
      create index messages_by_provider_id on messages (provider_id) where provider_id is not null;

      create table prompts (
        id text primary key,
        conversation_id bigint not null,
        origin text,
        author text,
        open integer not null,
        asked_after bigint,
        asked_at bigint,
        progress text,
        body text not null
      );
      create index prompts_open on prompts (conversation_id) where open = 1;
      create index prompts_of_conversation on prompts (conversation_id, asked_after);

      create table files (
        token text primary key,
        conversation_id bigint not null,
        content_type text not null,
        name text,
        expires_at bigint not null,
        bytes bytea not null
      );
      create index files_of_conversation on files (conversation_id);
      create index files_by_expiry on files (expires_at);

      create table seen (digest text primary key, note text, seen_at bigint not null);
      create index seen_by_time on seen (seen_at);

      create table early_receipts (
        channel text not null,
        provider_id text not null,
        status text not null,
        body text not null,
        received_at bigint not null,
        primary key (channel, provider_id, status)
      );

      create table listed (
        channel text not null,
        list text not null,
        digest text not null,
        business text not null,
        address text,
        source text not null,
        created_at bigint not null,
        primary key (channel, list, digest, business)
      );

      create table jobs (
        id text primary key,
        conversation_id bigint,
        target text not null,
        body text not null,
        attempts integer not null,
        due_at bigint not null,
        created_at bigint not null
      );
      create index jobs_by_target on jobs (target, due_at);

      create table marks (name text primary key, marked_at bigint not null);
      insert into marks (name, marked_at) values ('probe', 0)`,
    postgres: `
      create table nodes (
        id text primary key,
        channels text[] not null,
        load integer not null default 0,
        dead boolean not null default false,
        expires_at timestamptz not null
      );
      create index conversations_by_owner on conversations (owner) where active = 1;
      create index conversations_nudged on conversations (owner) where nudged = 1;
      create unlogged table send_slots (name text primary key, next_at double precision not null)`,
  },
  {
    // The cascade serves a node of format 1 that erases a customer during a rolling upgrade.
    both: `
      create table address_links (
        canonical text not null,
        channel text not null,
        conversation_id bigint not null references conversations (id) on delete cascade,
        address text not null,
        user_id text,
        held_since bigint not null,
        held_until bigint,
        passed_on integer not null,
        primary key (canonical, channel, conversation_id)
      );
      create index address_links_of_conversation on address_links (conversation_id)`,
  },
  {
    // The cascade serves an older node that deletes a file during a rolling upgrade. The update marks the replies whose
    // time spent held or behind refused credentials was not recorded.
    both: `
      create table health (id integer primary key, body text not null);

      create table pauses (channel text not null, scope text not null, state text not null, primary key (channel, scope));

      create table paused_outboxes (
        conversation_id bigint primary key,
        message_id text not null,
        channel text not null,
        scope text not null,
        failed integer not null,
        ready_at bigint not null,
        proactive integer not null
      );
      create index paused_outboxes_to_probe on paused_outboxes (channel, scope, failed, ready_at, proactive);
      create index paused_outboxes_to_resume on paused_outboxes (channel, scope, proactive, message_id);

      alter table files add column size bigint;
      create table file_chunks (
        token text not null references files (token) on delete cascade,
        start bigint not null,
        bytes bytea not null,
        primary key (token, start)
      );

      update messages
      set progress = '{"untimed":true' || case when progress = '{}' then '}' else ',' || substr(progress, 2) end
      where direction = 'out' and status in ('queued', 'sending')`,
    postgres: `
      alter table file_chunks alter column bytes set storage external;
      alter table files alter column bytes set storage external;
      alter table nodes add column format integer not null default 2`,
  },
];

export const STORE_VERSION = migrations.length;

/** Brings the store up to date. Of nodes that start together, one does it and the rest wait. */
export async function migrate(tx: Transaction, dialect: Database['dialect']): Promise<void> {
  await tx.takeTime();
  await tx.lock('migrations');
  await tx.unprepared('create table if not exists migrations (version integer primary key)');
  const current = await storeVersion(tx);
  for (const [index, { both, postgres }] of migrations.entries()) {
    if (index < current) continue;
    const script = dialect === 'postgres' && postgres ? `${both};${postgres}` : both;
    for (const statement of script.split(';')) await tx.unprepared(statement);
    await tx.run`insert into migrations (version) values (${index + 1})`;
  }
}

async function storeVersion(sql: Sql): Promise<number> {
  const version = (await sql.one<{ version: number | null }>`select max(version) as version from migrations`)?.version;
  if (version && version > STORE_VERSION) {
    throw new StoreError(
      `The store has format ${version}, which is newer than this relay's ${STORE_VERSION}. Upgrade the relay.`,
    );
  }
  return version ?? 0;
}
