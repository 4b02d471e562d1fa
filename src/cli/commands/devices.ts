import { listDevices, type Device } from '../../index.js';
import { defineCommand } from '../command.js';
import { jsonFlag } from '../flags.js';
import { printJson, printLines } from '../text.js';

const SIMD_NAMES = { wasm: 'WebAssembly SIMD', avx2: 'AVX2', avx512: 'AVX-512' };

function describe(device: Device): string[] {
  if (!device.available) return [`${device.backend}  not available: ${device.reason}`];
  const { name, threads, simd = 'wasm', instructionSets = [] } = device;
  if (device.backend === 'cpu')
    return [
      `cpu  ${name}, ${threads} threads, ${SIMD_NAMES[simd]}`,
      ...instructionSets.map((set) => {
        const use = set.name === simd ? 'used by default, as the widest that can run here' : 'available';
        return `     ${set.name.padEnd(6)}  ${set.available ? use : `not available: ${set.reason}`}`;
      }),
    ];
  const label = device.software ? ' (a software adapter, which auto never picks)' : '';
  return [`gpu  ${device.number}: ${name}, ${device.api}${label}`];
}

export const devicesCommand = defineCommand(
  'devices',
  'List the back ends on this machine',
  (parser) => parser.options(jsonFlag).example('$0 devices', 'The CPU with its instruction sets, and each GPU'),
  async ({ json }) => {
    const devices = await listDevices();
    if (json) printJson(devices);
    else printLines(devices.flatMap(describe));
  },
);
