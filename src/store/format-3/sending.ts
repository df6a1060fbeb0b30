export const sending = { both: '', postgres: '' };
