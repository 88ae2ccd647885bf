// `git http-backend` on loopback. LOGIN=user:password asks for basic auth; DROP=N cuts the first N requests off.
// CUT=1 ends each pack half way, and DELAY=MS waits before each pack.
import { spawnSync } from 'node:child_process';
import http from 'node:http';
import { buffer } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';

const { LOGIN, DROP = '0', CUT, DELAY = '0' } = process.env;
let requests = 0;

const server = http.createServer(async (request, response) => {
  if (++requests <= Number(DROP)) return request.socket.destroy();
  if (LOGIN && request.headers.authorization !== `Basic ${btoa(LOGIN)}`) {
    if (request.headers.authorization) console.error('wrong login');
    return response.writeHead(401, { 'WWW-Authenticate': 'Basic realm="test"' }).end();
  }
  const { pathname, search } = new URL(request.url, 'http://127.0.0.1');
  const env = {
    ...process.env,
    GIT_HTTP_EXPORT_ALL: '1',
    PATH_INFO: pathname,
    QUERY_STRING: search.slice(1),
    REQUEST_METHOD: request.method,
    CONTENT_TYPE: request.headers['content-type'],
    HTTP_CONTENT_ENCODING: request.headers['content-encoding'],
    GIT_PROTOCOL: request.headers['git-protocol'],
  };
  const { stdout } = spawnSync('git', ['http-backend'], { env, input: await buffer(request) });
  const headerEnd = stdout.indexOf('\r\n\r\n');
  const headerLines = stdout.toString('latin1', 0, headerEnd).split('\r\n');
  const { Status = '200', ...headers } = Object.fromEntries(headerLines.map((line) => line.split(': ')));
  const body = stdout.subarray(headerEnd + 4);
  if (body.includes('PACK')) await sleep(Number(DELAY));
  response.writeHead(Number.parseInt(Status, 10), headers);
  if (!CUT || !body.includes('PACK')) return response.end(body);
  return response.write(body.subarray(0, -60), () => request.socket.destroy());
});
server.listen(0, '127.0.0.1', () => console.error(`port ${server.address().port}`));
