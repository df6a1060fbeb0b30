export const files = { both: '', postgres: '' };
