// What a cluster's threads do besides fitting, to spare the one coordinator.
import { encodeBlockFiles, type BlockFiles } from '../../store/block-files.js';
import type { Settings } from '../../store/plan.js';
import type { Block } from '../../store/block.js';
import type { Task } from '../fitter.js';

export { settle } from './settling.js';

export async function fitFiles(
  fitter: { fit(task: Task, onFits: () => void): Promise<Block[]> },
  settings: Settings,
  task: Task,
): Promise<BlockFiles[]> {
  const blocks = await fitter.fit(task, () => undefined);
  return blocks.map((block, at) => encodeBlockFiles(settings, task.sample, task.blocks[at], block));
}
