// Preloaded into a command: sends it SIGNAL just before its STEP-th change to the file system.
const fs = require('node:fs');

let steps = 0;
for (const name of ['renameSync', 'rmSync', 'rmdirSync', 'mkdtempSync', 'writeFileSync', 'unlinkSync']) {
  const original = fs[name];
  fs[name] = (path, ...rest) => {
    const isTemporaryFile = String(path).startsWith(process.env.TMPDIR);
    if (!isTemporaryFile) {
      steps++;
      if (steps === Number(process.env.STEP)) process.kill(process.pid, process.env.SIGNAL);
    }
    return original(path, ...rest);
  };
}
