// Preloaded into each measured process, to report its CPU time and memory over IPC.
process.on('message', (request) => {
  if (request === 'collect') globalThis.gc();
  const { user, system } = process.cpuUsage();
  process.send({
    cpuSeconds: (user + system) / 1e6,
    heapBytes: process.memoryUsage().heapUsed,
    peakResidentBytes: process.resourceUsage().maxRSS * 1024,
  });
});
process.channel.unref();
process.on('disconnect', () => process.exit(1));
