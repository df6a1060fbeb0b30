export const health = { both: '', postgres: '' };
