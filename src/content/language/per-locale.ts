const MAX_LOCALES = 100;

/** Caches what is worked out from `Intl` for a locale. */
export function perLocale<T>(make: (locale: string) => T): (locale: string) => T {
  const made = new Map<string, T>();
  return (locale) => {
    if (made.size >= MAX_LOCALES && !made.has(locale)) made.clear();
    const value = made.get(locale) ?? make(locale);
    made.set(locale, value);
    return value;
  };
}
