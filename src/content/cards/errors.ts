/** What was given cannot be expanded or rendered. The message names the cause, and is fit to show to whoever gave it. */
export class CardError extends Error {
  override readonly name = 'CardError';
}
