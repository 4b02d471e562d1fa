// Finds WebGPU adapters through Dawn. Loading Dawn keeps a process alive, so only a process of its own may call these.
import { chooseAdapter, type AdapterDescription, type DeviceChoice } from './choice.js';

const SOFTWARE_NAMES = /swiftshader|llvmpipe|lavapipe|software|basic render/i;

/** Dawn lists its adapters only in the error for one that it does not have. */
const NO_SUCH_ADAPTER = 'adapter=(none such)';
const LISTED_ADAPTER = /\* backend: '(.+?)', name: '(.*)'/g;

/** Dawn crashes if an instance is collected while anything that it has made lives. */
const instances: GPU[] = [];

let found: Promise<Map<AdapterDescription, GPUAdapter>> | undefined;

/** Of the adapters that Dawn lists and then does not open. It only prints its reasons for those that it never lists. */
export const refusals: string[] = [];

async function findAdapters(): Promise<Map<AdapterDescription, GPUAdapter>> {
  const { create } = await import('webgpu').catch((error: Error) => {
    throw new Error(`the WebGPU binding does not load: ${error.message.split('\n')[0]}`);
  });
  const request = async (...options: string[]): Promise<GPUAdapter | null> => {
    const instance = create(options);
    instances.push(instance);
    return instance.requestAdapter({ powerPreference: 'high-performance' });
  };
  const listing = await request(NO_SUCH_ADAPTER).then(() => '', String);
  const adapters = new Map<AdapterDescription, GPUAdapter>();
  for (const [, api, name] of listing.matchAll(LISTED_ADAPTER)) {
    // The null back end computes nothing.
    if (api === 'null') continue;
    const adapter = await request(`backend=${api}`, `adapter=${name}`).catch((error: Error) => error.message);
    if (!adapter || typeof adapter === 'string') {
      refusals.push(`${name} (${api}): ${adapter?.split('\n')[0] ?? 'it lacks features that WebGPU requires'}`);
      continue;
    }
    const { vendor, architecture, description, isFallbackAdapter } = adapter.info;
    const software = isFallbackAdapter || SOFTWARE_NAMES.test([name, vendor, architecture, description].join(' '));
    adapters.set({ number: adapters.size + 1, name, api, software }, adapter);
  }
  if (adapters.size === 0) throw new Error('no WebGPU adapter answers');
  return adapters;
}

/** Throws, with the reason, if there is none. */
export const listAdapters = async (): Promise<AdapterDescription[]> => [...(await (found ??= findAdapters())).keys()];

/** Makes the chosen adapter the one that gpu.js uses. Throws, with the reason, if there is no such adapter. */
export async function openAdapter(
  device?: DeviceChoice,
): Promise<{ readonly adapter: AdapterDescription; readonly limits: GPUSupportedLimits }> {
  const chosen = chooseAdapter(await listAdapters(), device);
  const opened = (await found)?.get(chosen) as GPUAdapter;
  const gpu = { requestAdapter: async (): Promise<GPUAdapter> => opened };
  Object.defineProperty(globalThis, 'navigator', { value: { gpu }, configurable: true });
  return { adapter: chosen, limits: opened.limits };
}
