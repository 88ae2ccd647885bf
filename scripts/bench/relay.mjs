// Usage: relay.mjs PORT MS LOG
//
// Imitates a distant server. It passes connections on to PORT on loopback, MS milliseconds later in each direction,
// and prints its own port. The file LOG grows by a byte for each connection.
import fs from 'node:fs';
import net from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';

const targetPort = Number(process.argv[2]);
const delayMs = Number(process.argv[3]);
const logFile = process.argv[4];

function forward(from, to) {
  // The first bytes also wait for the round trip of TCP's own handshake.
  const opensAt = Date.now() + 2 * delayMs;
  let previous = Promise.resolve();
  const later = (action) => {
    const due = sleep(Math.max(0, opensAt - Date.now()) + delayMs);
    previous = Promise.all([previous, due]).then(action);
  };
  from.on('data', (chunk) => later(() => to.write(chunk)));
  from.on('end', () => later(() => to.end()));
  from.on('error', () => to.destroy());
}

const options = { noDelay: true, allowHalfOpen: true };
const server = net.createServer(options, (client) => {
  fs.appendFileSync(logFile, '.');
  const target = net.connect({ ...options, host: '127.0.0.1', port: targetPort });
  forward(client, target);
  forward(target, client);
});
server.listen(0, '127.0.0.1', () => console.log(server.address().port));
