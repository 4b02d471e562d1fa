// The messages between a host, which is any thread that runs the optimizer, and the GPU process. Each host has a local
// socket of its own, so that no round waits for another thread to pass it on.
import type { Socket } from 'node:net';
import { deserialize, serialize } from 'node:v8';
import type { Program } from '../../../kernels/script/program.js';
import type { Batch } from '../backend.js';

export type Question = { readonly program: Program } | { readonly batches: readonly Batch[] };

/** An answer repeats its question's number. */
export type HostMessage =
  | (Question & { readonly number: number })
  | { readonly load: number; readonly values: Float32Array<ArrayBuffer> }
  | { readonly unload: number };

export interface DeviceMessage {
  readonly number: number;
  readonly answer: number | Float64Array[];
}

const LENGTH_BYTES = 4;

export function send(socket: Socket, message: HostMessage | DeviceMessage): void {
  const body = serialize(message);
  const length = Buffer.allocUnsafe(LENGTH_BYTES);
  length.writeUInt32LE(body.length);
  socket.cork();
  socket.write(length);
  socket.write(body);
  socket.uncork();
}

export function listen<Message>(socket: Socket, hear: (message: Message) => void): void {
  let chunks: Buffer[] = [];
  let [held, needed, hasLength] = [0, LENGTH_BYTES, false];
  socket.on('data', (chunk: Buffer) => {
    chunks.push(chunk);
    held += chunk.length;
    if (held < needed) return;
    let rest = chunks.length === 1 ? chunk : Buffer.concat(chunks);
    while (rest.length >= needed) {
      const piece = rest.subarray(0, needed);
      rest = rest.subarray(needed);
      hasLength = !hasLength;
      needed = hasLength ? piece.readUInt32LE() : LENGTH_BYTES;
      if (!hasLength) hear(deserialize(piece) as Message);
    }
    [chunks, held] = [rest.length > 0 ? [rest] : [], rest.length];
  });
}
