// From bytes to text, a chunk at a time.
import { isUtf8 } from 'node:buffer';
import { InputError } from '../../errors.js';
import type { FileRemarks } from './row.js';

/** Without a byte-order mark, UTF-16 shows by the zero beside every digit. */
function markedEncoding(bytes: Buffer): string | undefined {
  const mark = bytes.toString('hex', 0, 4);
  if (mark === 'fffe0000' || mark === '0000feff') throw new InputError('the file is in UTF-32; save it in UTF-8');
  if (mark.startsWith('fffe')) return 'utf-16le';
  if (mark.startsWith('feff')) return 'utf-16be';
  const sample = bytes.subarray(0, 1024);
  const [even, odd] = [0, 1].map((side) => sample.filter((byte, at) => byte === 0 && at % 2 === side).length);
  if (Math.abs(even - odd) <= sample.length / 4) return undefined;
  return odd > even ? 'utf-16le' : 'utf-16be';
}

/** Where a character that the next chunk may complete begins. */
function endOfCharacters(bytes: Buffer): number {
  for (let at = bytes.length - 1; at >= Math.max(0, bytes.length - 4) && bytes[at] >= 0x80; at--)
    if (bytes[at] >= 0xc0) return at;
  return bytes.length;
}

/** Gives a function to call with each chunk, and then once with none. */
export function textDecoder(encoding: string | undefined, findings: FileRemarks): (chunk?: Buffer) => string {
  let decoder: TextDecoder | undefined;
  let started = false;
  let held: Buffer = Buffer.alloc(0);
  return (chunk) => {
    if (!started && chunk) {
      const label = markedEncoding(chunk) ?? encoding;
      if (label !== undefined) decoder = new TextDecoder(label);
      started = true;
    }
    if (decoder) return chunk ? decoder.decode(chunk, { stream: true }) : decoder.decode();

    const bytes = chunk ? Buffer.concat([held, chunk]) : held;
    const whole = bytes.subarray(0, chunk ? endOfCharacters(bytes) : bytes.length);
    held = bytes.subarray(whole.length);
    if (isUtf8(whole)) return whole.toString();
    // Digits and separators are the same in every code page, so a wrong guess can only garble names.
    findings.warnings.push('The file is not UTF-8 and was read as windows-1252; if names look wrong, set --encoding.');
    decoder = new TextDecoder('windows-1252');
    return decoder.decode(bytes, { stream: true });
  };
}
