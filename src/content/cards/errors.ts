/** The input cannot be expanded or rendered. The message names the cause, and can be shown to the caller. */
export class CardError extends Error {
  override readonly name = 'CardError';
}
