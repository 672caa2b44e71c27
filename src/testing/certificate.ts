import { generateKeyPairSync, randomBytes, sign, X509Certificate } from 'node:crypto';

const DAY_MS = 86_400_000;

// Node reads X.509 but does not write it, so this is the little DER that one certificate needs.
function der(tag: number, ...contents: readonly Buffer[]): Buffer {
  const body = Buffer.concat(contents);
  const size = body.length;
  const length =
    size < 0x80 ? [size] : size < 0x100 ? [0x81, size] : [0x82, size >> 8, size & 0xff];
  return Buffer.concat([Buffer.from([tag, ...length]), body]);
}

const hex = (digits: string): Buffer => Buffer.from(digits, 'hex');
const integer = (bytes: Buffer): Buffer => der(0x02, bytes);
const bitString = (bytes: Buffer): Buffer => der(0x03, hex('00'), bytes);
const octetString = (bytes: Buffer): Buffer => der(0x04, bytes);
const utf8String = (text: string): Buffer => der(0x0c, Buffer.from(text));
const sequence = (...items: readonly Buffer[]): Buffer => der(0x30, ...items);
const set = (item: Buffer): Buffer => der(0x31, item);
const explicit = (index: number, item: Buffer): Buffer => der(0xa0 + index, item);
const dnsName = (name: string): Buffer => der(0x82, Buffer.from(name));
const ipAddress = (...bytes: readonly number[]): Buffer => der(0x87, Buffer.from(bytes));
const utcTime = (epochMs: number): Buffer =>
  der(0x17, Buffer.from(`${new Date(epochMs).toISOString().slice(2, 19).replace(/\D/g, '')}Z`));

const VERSION_3 = integer(hex('02'));
const ECDSA_WITH_SHA256 = sequence(der(0x06, hex('2a8648ce3d040302')));
const COMMON_NAME = der(0x06, hex('550403'));
const SUBJECT_ALT_NAME = der(0x06, hex('551d11'));

/** A new key and self-signed certificate for `localhost` and 127.0.0.1, as PEM text. */
export function selfSignedCertificate(): { key: string; cert: string } {
  const { publicKey, privateKey } = generateKeyPairSync('ec', { namedCurve: 'prime256v1' });
  // Issuers are looked up by name, so a client that trusts several needs their names to differ.
  const id = randomBytes(8);
  const name = sequence(set(sequence(COMMON_NAME, utf8String(`collector ${id.toString('hex')}`))));
  const hosts = sequence(dnsName('localhost'), ipAddress(127, 0, 0, 1));
  const signed = sequence(
    explicit(0, VERSION_3),
    integer(Buffer.concat([hex('01'), id])),
    ECDSA_WITH_SHA256,
    name,
    sequence(utcTime(Date.now() - DAY_MS), utcTime(Date.now() + 365 * DAY_MS)),
    name,
    publicKey.export({ type: 'spki', format: 'der' }),
    explicit(3, sequence(sequence(SUBJECT_ALT_NAME, octetString(hosts)))),
  );
  const signature = bitString(sign('sha256', signed, privateKey));
  return {
    key: privateKey.export({ type: 'pkcs8', format: 'pem' }).toString(),
    cert: new X509Certificate(sequence(signed, ECDSA_WITH_SHA256, signature)).toString(),
  };
}
