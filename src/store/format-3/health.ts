export const health = { both: 'create table health (id integer primary key, body text not null)', postgres: '' };
