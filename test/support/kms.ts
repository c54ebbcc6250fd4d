// A loopback stand-in for AWS KMS: GetPublicKey and Sign, as the client's API reference describes them.
import { createPublicKey, generateKeyPairSync, randomUUID, sign } from "node:crypto";
import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { join } from "node:path";
import { json } from "node:stream/consumers";
import { secp256k1 } from "@noble/curves/secp256k1.js";
import bs58 from "bs58";
import { computeAddress, hexlify } from "ethers";
import { scratchDir } from "./cli.ts";
import { atEnd } from "./hooks.ts";

const ACCESS_KEY = "loopback-access-key";
const SPECS = { evm: "ECC_SECG_P256K1", solana: "ECC_NIST_EDWARDS25519" };
const SERVER_FAULTS = ["DependencyTimeoutException", "KeyUnavailableException", "KMSInternalException"];

const keys = new Map();
let started;

/**
 * Points the client, in this process and those that it starts, at the stand-in and at nothing else: no profile, no
 * metadata service, no real host. It is never undone, so that no client which outlives a test can go elsewhere.
 */
export async function useKms() {
  started ??= start();
  const { url, empty } = await started;
  for (const name of Object.keys(process.env)) if (name.startsWith("AWS_")) delete process.env[name];
  Object.assign(process.env, {
    AWS_ENDPOINT_URL: url,
    AWS_REGION: "eu-west-1",
    AWS_ACCESS_KEY_ID: ACCESS_KEY,
    AWS_SECRET_ACCESS_KEY: "loopback-secret",
    AWS_EC2_METADATA_DISABLED: "true",
    AWS_CONFIG_FILE: empty,
    AWS_SHARED_CREDENTIALS_FILE: empty,
  });
}

/**
 * A new key. A test may set its `fault`, a function of the operation that gives an error's name, "hang" or nothing; its
 * `suits`, which picks among ECDSA signatures; and its `signsWith`, another key.
 */
export function kmsKey(family, { region = "eu-west-1", ...described } = {}) {
  const { privateKey } =
    family === "evm" ? generateKeyPairSync("ec", { namedCurve: "secp256k1" }) : generateKeyPairSync("ed25519");
  const { d, x } = privateKey.export({ format: "jwk" });
  const [id, secret] = [randomUUID(), Buffer.from(d, "base64url")];
  const key = {
    ...{ id, region, privateKey, secret, calls: [], arn: `arn:aws:kms:${region}:111122223333:key/${id}` },
    address: family === "evm" ? computeAddress(hexlify(secret)) : bs58.encode(Buffer.from(x, "base64url")),
    described: { KeySpec: SPECS[family], KeyUsage: "SIGN_VERIFY", ...described },
    alias: (name) => keys.set(name, key) && name,
  };
  keys.set(id, key).set(key.arn, key);
  return key;
}

async function start() {
  const server = createServer(async (request, response) => {
    const answer = respond(request, await json(request));
    if (answer === "hang") return;
    const isError = typeof answer === "string";
    response.writeHead(isError ? (SERVER_FAULTS.includes(answer) ? 500 : 400) : 200, {
      "content-type": "application/x-amz-json-1.1",
      "x-amzn-requestid": randomUUID(),
    });
    const message = "User: arn:aws:iam::111122223333:user/operator";
    response.end(JSON.stringify(isError ? { __type: answer, message } : answer));
  }).listen(0, "127.0.0.1");
  await once(server, "listening");
  atEnd(() => server.close().closeAllConnections());
  const empty = join(scratchDir(), "empty");
  writeFileSync(empty, "");
  return { url: `http://127.0.0.1:${server.address().port}`, empty };
}

function respond({ headers }, body) {
  const [, accessKey, region] = /Credential=([^/]+)\/\d{8}\/([^/]+)\/kms\//.exec(headers.authorization) ?? [];
  if (accessKey !== ACCESS_KEY) return "UnrecognizedClientException";
  const [operation, key] = [headers["x-amz-target"].replace("TrentService.", ""), keys.get(body.KeyId)];
  if (key?.region !== region) return "NotFoundException";
  key.calls.push(operation);
  const fault = key.fault?.(operation);
  if (fault) return fault;
  if (operation === "Sign") return signed(key, body);
  if (operation !== "GetPublicKey") return "UnknownOperationException";
  const spki = createPublicKey(key.privateKey).export({ format: "der", type: "spki" });
  return { KeyId: key.arn, PublicKey: spki.toString("base64"), ...key.described };
}

function signed(key, { Message, MessageType = "RAW", SigningAlgorithm }) {
  const [message, isEcdsa] = [Buffer.from(Message, "base64"), key.described.KeySpec === SPECS.evm];
  if (SigningAlgorithm !== (isEcdsa ? "ECDSA_SHA_256" : "ED25519_SHA_512")) return "InvalidKeyUsageException";
  const isDigest = MessageType === "DIGEST";
  if (message.length > 4096 || (isDigest && (!isEcdsa || message.length !== 32))) return "ValidationException";
  const { secret, privateKey } = key.signsWith ?? key;
  const signature = isEcdsa ? ecdsa(message, secret, isDigest, key.suits) : sign(null, message, privateKey);
  return { KeyId: key.arn, Signature: Buffer.from(signature).toString("base64"), SigningAlgorithm };
}

/** With a random nonce, and whichever s that gives. */
function ecdsa(message, secret, isDigest, suits = (_) => true) {
  for (;;) {
    const der = secp256k1.sign(message, secret, { prehash: !isDigest, lowS: false, extraEntropy: true, format: "der" });
    if (suits(secp256k1.Signature.fromBytes(der, "der"))) return der;
  }
}
