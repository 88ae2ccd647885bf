// relay.mjs PORT MS LOG: passes connections on to a port on loopback, MS later in each direction.
// LOG grows by a byte for each.
import fs from 'node:fs';
import net from 'node:net';

const [target, delay] = process.argv.slice(2, 4).map(Number);
const log = process.argv[4];

function forward(from, to, firstDelay) {
  // The first bytes also wait for TCP's own handshake.
  const opensAt = Date.now() + firstDelay;
  let previous = Promise.resolve();
  const later = (action) => {
    const due = new Promise((resolve) => setTimeout(resolve, Math.max(0, opensAt - Date.now()) + delay));
    previous = Promise.all([previous, due]).then(action);
  };
  from.on('data', (chunk) => later(() => to.write(chunk)));
  from.on('end', () => later(() => to.end())).on('error', () => to.destroy());
}

const options = { noDelay: true, allowHalfOpen: true };
const server = net.createServer(options, (client) => {
  fs.appendFileSync(log, '.');
  const upstream = net.connect({ ...options, host: '127.0.0.1', port: target });
  forward(client, upstream, 2 * delay);
  forward(upstream, client, 2 * delay);
});
server.listen(0, '127.0.0.1', () => console.log(server.address().port));
