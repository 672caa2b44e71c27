// A service stops when the demo lets go of it or dies. Windows has no real SIGTERM to send.
process.once('disconnect', () => process.emit('SIGTERM') || process.exit(1));
process.channel.unref();
