// `git http-backend` over TLS on loopback. It logs each request to the file `requests`, as a line of JSON.
//
// The first folder of a path chooses how it behaves:
//   open/     serves everyone
//   private/  wants a login
//   picky/    wants a login, and refuses the shortcut's
//   moved/    redirects to open/
//   old/      does not speak protocol 2
//   cut/      drops the end of its answers to the shortcut
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import https from 'node:https';
import { buffer } from 'node:stream/consumers';

const identity = { key: fs.readFileSync('key.pem'), cert: fs.readFileSync('cert.pem') };

const server = https.createServer(identity, async (request, response) => {
  const { headers, method } = request;
  const { pathname, search } = new URL(request.url, 'https://127.0.0.1');
  const { folder, path, name } = /^\/(?<folder>\w+)(?<path>\/(?<name>.*?)\.git\/.*)/.exec(pathname).groups;
  const isShortcut = headers['user-agent'].includes('ggman');
  const login = atob(headers.authorization?.slice('Basic '.length) ?? '');
  fs.appendFileSync('requests', `${JSON.stringify({ isShortcut, method, folder, name, login })}\n`);
  const input = await buffer(request);

  if (folder === 'moved') return response.writeHead(301, { Location: `/open${path}${search}` }).end();
  const lacksLogin = (folder === 'private' || folder === 'picky') && login !== 'me:secret';
  if (lacksLogin || (folder === 'picky' && isShortcut))
    return response.writeHead(401, { 'WWW-Authenticate': 'Basic realm="test"' }).end();

  const env = {
    ...process.env,
    GIT_HTTP_EXPORT_ALL: '1',
    PATH_INFO: path,
    QUERY_STRING: search.slice(1),
    REQUEST_METHOD: method,
    CONTENT_TYPE: headers['content-type'],
    HTTP_CONTENT_ENCODING: headers['content-encoding'],
    GIT_PROTOCOL: folder === 'old' ? '' : headers['git-protocol'],
  };
  const { stdout } = spawnSync('git', ['http-backend'], { env, input });
  const headersEnd = stdout.indexOf('\r\n\r\n');
  const headerLines = stdout.toString('latin1', 0, headersEnd).split('\r\n');
  const { Status = '200', ...fields } = Object.fromEntries(headerLines.map((line) => line.split(': ')));
  const body = stdout.subarray(headersEnd + 4, isShortcut && folder === 'cut' ? -4 : undefined);
  return response.writeHead(Number.parseInt(Status, 10), fields).end(body);
});
server.listen(0, '127.0.0.1', () => fs.writeFileSync('port', String(server.address().port)));
