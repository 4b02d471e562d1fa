// Room in a WebAssembly memory that the host lays out.

const PAGE_BYTES = 65_536;

/** Grows a memory to at least so many bytes. True if it had fewer, and so has emptied its views. */
export function growTo(memory: WebAssembly.Memory, bytes: number): boolean {
  const missing = bytes - memory.buffer.byteLength;
  if (missing > 0) memory.grow(Math.ceil(missing / PAGE_BYTES));
  return missing > 0;
}
