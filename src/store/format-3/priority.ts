export const priority = { both: '', postgres: '' };
