import { listDevices, type Device } from '../../index.js';
import { defineCommand } from '../command.js';
import { jsonFlag } from '../flags.js';
import { printJson, printLines } from '../text.js';

function describe(device: Device): string {
  if (!device.available) return `${device.backend}  not available: ${device.reason}`;
  if (device.backend === 'cpu') return `cpu  ${device.name}, ${device.threads} threads, WebAssembly SIMD`;
  const label = device.software ? ' (a software adapter, which auto never picks)' : '';
  return `gpu  ${device.number}: ${device.name}, ${device.api}${label}`;
}

export const devicesCommand = defineCommand(
  'devices',
  'List the back ends on this machine',
  (parser) => parser.options(jsonFlag).example('$0 devices', 'The CPU, and each GPU or why there is none'),
  async ({ json }) => {
    const devices = await listDevices();
    if (json) printJson(devices);
    else printLines(devices.map(describe));
  },
);
