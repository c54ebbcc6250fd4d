// Messages in a stream of bytes: each is its length, in four bytes, and then its content.

const PREFIX_BYTES = 4;

export function frame(content: Uint8Array): Buffer {
  const prefix = Buffer.alloc(PREFIX_BYTES);
  prefix.writeUInt32BE(content.length);
  return Buffer.concat([prefix, content]);
}

export const jsonFrame = (value: unknown): Buffer => frame(Buffer.from(JSON.stringify(value)));

/** Holds one message at a time. One that the stream's end cuts short is left out. */
export async function* readFrames(source: AsyncIterable<Uint8Array>): AsyncGenerator<Buffer, void> {
  let [parts, held, wanted, isPrefix] = [[] as Uint8Array[], 0, PREFIX_BYTES, true];
  for await (const chunk of source) {
    parts.push(chunk);
    held += chunk.length;
    if (held < wanted) continue;
    let rest = Buffer.concat(parts);
    while (rest.length >= wanted) {
      const taken = rest.subarray(0, wanted);
      rest = rest.subarray(wanted);
      if (!isPrefix) yield taken;
      [wanted, isPrefix] = [isPrefix ? taken.readUInt32BE() : PREFIX_BYTES, !isPrefix];
    }
    [parts, held] = [[rest], rest.length];
  }
}
