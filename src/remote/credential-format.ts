// Git's format for a credential, or for the request for one: lines of `name=value`. See `git help credential`.
import { type ByteString, toByteString } from './messages.js';

/** These fields belong to one request, and are left out when a credential is used for another. */
const FIELDS_OF_ONE_REQUEST = /^(?:path|wwwauth\[\]|state\[\])=/;
const SECRET_FIELDS = /^(?:password|credential|oauth_refresh_token)=/;

export class Credential {
  readonly text: ByteString;
  readonly #lines: ByteString[];

  constructor(text: ByteString) {
    this.text = text;
    this.#lines = text.split('\n').filter(Boolean);
  }

  /** The request that git makes for an http(s) URL without a password. */
  static requestFor(url: string): Credential {
    const { protocol, host, username, pathname } = new URL(url);
    const lines = [
      `protocol=${protocol.replace(/:$/, '')}`,
      `host=${host}`,
      `path=${decodeURIComponent(pathname.slice(1))}`,
    ];
    if (username) lines.push(`username=${decodeURIComponent(username)}`);
    return new Credential(toByteString(`${lines.join('\n')}\n`));
  }

  /** Empty if there is no such field. */
  field(name: string): ByteString {
    const line = this.#lines.findLast((each) => each.startsWith(`${name}=`));
    return line?.slice(name.length + 1) ?? '';
  }

  /** Equal for two credentials only if they are the same secret, of the same user, for the same server. */
  get identity(): string {
    return ['protocol', 'host', 'username', 'password', 'credential']
      .map((name) => this.field(name))
      .join('\n');
  }

  /** False for a credential that its helper has marked as single-use, or as expired by now. */
  get isReusable(): boolean {
    const expirySeconds = Number(this.field('password_expiry_utc'));
    const hasExpired = expirySeconds > 0 && expirySeconds * 1000 <= Date.now();
    return !hasExpired && !this.field('ephemeral');
  }

  /** The value of an `Authorization` header. Undefined for a credential that is not a name with a password. */
  get basicAuthorization(): string | undefined {
    const password = this.field('password');
    if (!password) return undefined;
    return `Basic ${Buffer.from(`${this.field('username')}:${password}`, 'latin1').toString('base64')}`;
  }

  /** The credential as an answer to another request. */
  forReuse(): Credential {
    return this.#without(FIELDS_OF_ONE_REQUEST);
  }

  /** The request to which this credential would be an answer. */
  withoutSecret(): Credential {
    return this.#without(SECRET_FIELDS);
  }

  #without(fields: RegExp): Credential {
    const kept = this.#lines.filter((line) => !fields.test(line));
    return new Credential(`${kept.join('\n')}\n`);
  }
}
