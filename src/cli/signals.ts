/** Resolves on the first SIGTERM or SIGINT. More of them change nothing: npm passes on a Ctrl-C that we get too. */
export function stopSignal(): Promise<NodeJS.Signals> {
  return new Promise((resolve) => {
    process.on('SIGTERM', resolve).on('SIGINT', resolve);
  });
}
