export interface Fault {
  /** Such as `channels.care.accessKey`, or the file's name when it cannot be read at all. */
  key: string;
  /** Follows the key. It never quotes a value that could be a secret. */
  message: string;
}

/** Everything that is wrong with the settings, so that one run shows it all. */
export class SettingsError extends Error {
  override readonly name = 'SettingsError';

  constructor(readonly faults: readonly Fault[]) {
    const heading = `The settings have ${faults.length === 1 ? 'a fault' : `${faults.length} faults`}:`;
    super([heading, ...faults.map(({ key, message }) => `  ${key}: ${message}`)].join('\n'));
  }
}
