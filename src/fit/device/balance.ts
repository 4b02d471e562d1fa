// Divides a thread's open windows between a device and its own lanes, without a clock.
//
// The CPU's share of the open windows follows its share of those that end. That settles where a window takes about
// equally long on either side. So a slow device gets few windows and a fast one nearly all, and both finish together.
// But where a device's answers wait for the thread, its windows are slow through no fault of its own, and it gets more.

/** Hosting a window costs the thread less than searching it, so the device is preferred by this much. */
const DEVICE_WEIGHT = 2;
/** Neither side is ever left without the means to show that it has become faster. */
const LEAST_SHARE = 1 / 64;
/** The share moves by one window's worth with each that ends, but no faster than if so many were open. */
const LEAST_MEMORY = 8;

export class Balance<Window> {
  /** The oldest first. */
  readonly onDevice = new Set<Window>();
  readonly onCpu = new Set<Window>();
  /** Whether the last answer was there as soon as the thread, busy with other work, came to look for it. */
  isDeviceAhead = false;
  private cpuShare = LEAST_SHARE;

  get prefersCpu(): boolean {
    return this.onCpu.size < Math.round(this.cpuShare * (this.open + 1));
  }

  /** Gives the windows that the CPU should now take over: a device that holds too many frees none by itself. */
  end(window: Window): Window[] {
    const memory = Math.max(LEAST_MEMORY, this.open);
    const wasOnCpu = this.onCpu.delete(window);
    if (!wasOnCpu && !this.onDevice.delete(window)) return [];
    if (wasOnCpu && !this.isDeviceAhead) this.setShare(this.cpuShare + (1 - this.cpuShare) / memory);
    else this.setShare(this.cpuShare * (1 - DEVICE_WEIGHT / memory));
    return this.takeOver(Math.floor((this.cpuShare * this.open) / 2));
  }

  /** The thread has had nothing to do. Gives the windows that it should take over. */
  idle(): Window[] {
    this.setShare(2 * this.cpuShare);
    return this.takeOver(Math.ceil(this.cpuShare * this.open));
  }

  private get open(): number {
    return this.onDevice.size + this.onCpu.size;
  }

  private setShare(share: number): void {
    this.cpuShare = Math.min(Math.max(share, LEAST_SHARE), 1 - LEAST_SHARE);
  }

  private takeOver(wanted: number): Window[] {
    const taken: Window[] = [];
    for (const window of this.onDevice) {
      if (this.onCpu.size >= wanted) break;
      this.onDevice.delete(window);
      this.onCpu.add(window);
      taken.push(window);
    }
    return taken;
  }
}
