/** Wrong usage: the command prints the message and exits with 2. */
export class UsageError extends Error {}

/** A failure that is not the caller's usage: the command prints the message and exits with 1. */
export class CommandFailure extends Error {}
