// Preloaded into a command: has Node report the platform, host name and process namespace that the environment names.
const fs = require('node:fs');
const os = require('node:os');

const { AS_PLATFORM, AS_HOST, AS_PID_SPACE } = process.env;
if (AS_PLATFORM) Object.defineProperty(process, 'platform', { value: AS_PLATFORM });
if (AS_HOST) os.hostname = () => AS_HOST;
if (AS_PID_SPACE) {
  const { readlinkSync } = fs;
  fs.readlinkSync = (path, ...rest) =>
    path === '/proc/self/ns/pid' ? AS_PID_SPACE : readlinkSync(path, ...rest);
}
