export const sending = {
  // The update marks replies whose time spent held or behind refused credentials was not recorded.
  both: `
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

    update messages
    set progress = '{"untimed":true' || case when progress = '{}' then '}' else ',' || substr(progress, 2) end
    where direction = 'out' and status in ('queued', 'sending')`,
  postgres: '',
};
