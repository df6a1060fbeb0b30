export const files = {
  // The cascade also serves a node of format 2 that deletes a file during a rolling upgrade.
  both: `
    alter table files add column size bigint;
    create table file_chunks (
      token text not null references files (token) on delete cascade,
      start bigint not null,
      bytes bytea not null,
      primary key (token, start)
    )`,
  postgres: `
    alter table file_chunks alter column bytes set storage external;
    alter table files alter column bytes set storage external;
    alter table nodes add column format integer not null default 2`,
};
