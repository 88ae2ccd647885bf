// `git http-backend` over TLS on loopback, which logs each request as "CLIENT PATH LOGIN".
// The first folder of a path chooses a manner: private/ wants a login, moved/ redirects, old/ speaks no protocol 2,
// cut/ drops the end of the shortcut's answers, and picky/ refuses its login.
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import https from 'node:https';
import { buffer } from 'node:stream/consumers';

const identity = { key: fs.readFileSync('key.pem'), cert: fs.readFileSync('cert.pem') };

const server = https.createServer(identity, async (request, response) => {
  const { headers, method } = request;
  const { pathname, search } = new URL(request.url, 'https://127.0.0.1');
  const [, manner, path] = /^\/(\w+)(.*)/.exec(pathname);
  const isProbe = headers['user-agent'].includes('ggman');
  const login = atob(headers.authorization?.slice('Basic '.length) ?? '');
  fs.appendFileSync(
    'requests',
    `${isProbe ? 'probe' : 'git'} /${manner}${path.replace(/\.git\/.*/, '')} ${login || '-'}\n`,
  );
  const input = await buffer(request);
  if (manner === 'moved') return response.writeHead(301, { Location: `/open${path}${search}` }).end();
  if (/private|picky/.test(manner) && (login !== 'me:secret' || (isProbe && manner === 'picky')))
    return response.writeHead(401, { 'WWW-Authenticate': 'Basic realm="test"' }).end();
  const env = {
    ...process.env,
    GIT_HTTP_EXPORT_ALL: '1',
    PATH_INFO: path,
    QUERY_STRING: search.slice(1),
    REQUEST_METHOD: method,
    CONTENT_TYPE: headers['content-type'],
    HTTP_CONTENT_ENCODING: headers['content-encoding'],
    GIT_PROTOCOL: manner === 'old' ? '' : headers['git-protocol'],
  };
  const { stdout } = spawnSync('git', ['http-backend'], { env, input });
  const end = stdout.indexOf('\r\n\r\n');
  const { Status = '200', ...fields } = Object.fromEntries(
    stdout
      .toString('latin1', 0, end)
      .split('\r\n')
      .map((line) => line.split(': ')),
  );
  const body = stdout.subarray(end + 4, isProbe && manner === 'cut' ? -4 : undefined);
  return response.writeHead(Number.parseInt(Status, 10), fields).end(body);
});
server.listen(0, '127.0.0.1', () => fs.writeFileSync('port', String(server.address().port)));
