import pg from 'pg';

/** While the flag is set, every write to these tables fails as it does when PostgreSQL cannot extend a file. */
const SET_UP = `
  create table chaos_disk (is_full boolean not null);
  insert into chaos_disk values (false);
  create function chaos_check_disk() returns trigger language plpgsql as $$ begin
    if (select is_full from chaos_disk) then
      raise 'could not extend file: No space left on device' using errcode = 'disk_full';
    end if;
    return null;
  end $$;
  ${['conversations', 'messages', 'seen', 'marks']
    .map((table) => `create trigger chaos before insert or update on ${table} execute function chaos_check_disk()`)
    .join(';')}`;

async function run(url: string, statement: string): Promise<void> {
  const client = new pg.Client(url);
  await client.connect();
  await client.query(statement).finally(() => client.end());
}

export const prepareFullDisk = (url: string) => run(url, SET_UP);

export const setDiskFull = (url: string, full: boolean) => run(url, `update chaos_disk set is_full = ${full}`);
