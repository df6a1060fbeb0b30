// Loaded into each measured process, so that it can be asked what it has used.
process.on('message', (question) => {
  if (question === 'collect') globalThis.gc();
  const { user, system } = process.cpuUsage();
  process.send({
    cpuSeconds: (user + system) / 1e6,
    heapBytes: process.memoryUsage().heapUsed,
    peakResidentBytes: process.resourceUsage().maxRSS * 1024,
  });
});
process.channel.unref();
process.on('disconnect', () => process.exit(1));
