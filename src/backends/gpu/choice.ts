// Picks one of this computer's adapters.
import { InputError } from '../../errors.js';

export interface AdapterDescription {
  /** Its place in the list, from 1. */
  readonly number: number;
  readonly name: string;
  /** What drives it, such as `vulkan`, `metal` or `d3d12`. One card may be listed once for each. */
  readonly api: string;
  /** Whether the shaders are emulated on the CPU. Timings then say nothing about a real GPU. */
  readonly software: boolean;
}

/** An adapter's number, or a part of its name in any case. */
export type DeviceChoice = number | string;

const list = (adapters: readonly AdapterDescription[]): string =>
  adapters.map(({ number, name, api }) => `${number} ${name} (${api})`).join(', ');

function match(adapters: readonly AdapterDescription[], device: DeviceChoice): AdapterDescription[] {
  const text = String(device).toLowerCase();
  // Names hold numbers too, as in "RTX 4090", but a single digit is surely meant as a place.
  const numbered = adapters.filter(({ number }) => String(number) === text);
  if (numbered.length > 0 || typeof device === 'number' || /^\d$/.test(text)) return numbered;
  const whole = adapters.filter(({ name }) => name.toLowerCase() === text);
  return whole.length > 0 ? whole : adapters.filter(({ name }) => name.toLowerCase().includes(text));
}

/** Without a choice, it is the first that is hardware, or else the first. There must be one. */
export function chooseAdapter(adapters: readonly AdapterDescription[], device?: DeviceChoice): AdapterDescription {
  if (device === undefined) return adapters.find(({ software }) => !software) ?? adapters[0];
  const matches = match(adapters, device);
  const shown = JSON.stringify(String(device));
  if (matches.length === 0) throw new InputError(`no device matches ${shown}: the devices are ${list(adapters)}`);
  const [chosen] = matches;
  if (matches.some(({ name }) => name !== chosen.name))
    throw new InputError(`several devices match ${shown}: ${list(matches)}`);
  // Dawn opens the first adapter whose name contains the one that it is given.
  const opened = adapters.find(({ name, api }) => api === chosen.api && name.includes(chosen.name)) ?? chosen;
  if (opened !== chosen) {
    throw new InputError(
      `WebGPU cannot tell device ${chosen.number} from device ${opened.number}, ${opened.name}: hide that one with the driver's own settings`,
    );
  }
  return chosen;
}
