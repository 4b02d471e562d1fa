// Finds the WebGPU adapter through Dawn. Loading Dawn keeps a process alive, so only the GPU process imports this.

export interface AdapterDescription {
  readonly name: string;
  /** Whether the shaders are emulated on the CPU. */
  readonly software: boolean;
}

interface Adapter {
  readonly info: Partial<Record<'vendor' | 'architecture' | 'device' | 'description', string>> & {
    readonly isFallbackAdapter?: boolean;
  };
}

interface Dawn {
  requestAdapter(options: { powerPreference: string }): Promise<Adapter | null>;
}

const SOFTWARE_NAMES = /swiftshader|llvmpipe|lavapipe|software|basic render/i;

/** Makes the adapter the one that gpu.js uses. Throws, with the reason, if there is none. */
export async function openAdapter(): Promise<AdapterDescription> {
  const { create } = await import('webgpu').catch((error: Error) => {
    throw new Error(`the WebGPU binding does not load: ${error.message.split('\n')[0]}`);
  });
  const dawn = create([]) as unknown as Dawn;
  const adapter = await dawn.requestAdapter({ powerPreference: 'high-performance' });
  if (!adapter) throw new Error('no WebGPU adapter answers');
  // Dawn is held here as well, because it crashes if it is collected while a device lives.
  const gpu = { dawn, requestAdapter: (): Promise<Adapter> => Promise.resolve(adapter) };
  Object.defineProperty(globalThis, 'navigator', { value: { gpu }, configurable: true });
  const { vendor, architecture, device, description, isFallbackAdapter } = adapter.info;
  return {
    name: [vendor, device || architecture].filter(Boolean).join(' ').replace(/-+$/, '') || 'unnamed adapter',
    software: isFallbackAdapter === true || SOFTWARE_NAMES.test([vendor, architecture, device, description].join(' ')),
  };
}
