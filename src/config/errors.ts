export interface ErrorDetail {
  /** Such as `channels.care.accessKey`, or the file's name when it cannot be read at all. */
  key: string;
  /** Printed after the key. It never quotes a value that could be a secret. */
  message: string;
}

/** Everything that is wrong with the settings, so that one run shows it all. */
export class SettingsError extends Error {
  override readonly name = 'SettingsError';

  constructor(readonly faults: readonly ErrorDetail[]) {
    const heading = `The settings have ${faults.length === 1 ? 'an error' : `${faults.length} errors`}:`;
    super([heading, ...faults.map(({ key, message }) => `  ${key}: ${message}`)].join('\n'));
  }
}
