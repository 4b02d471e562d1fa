import { listModels } from '../../index.js';
import { defineCommand } from '../command.js';
import { jsonFlag, textFlag } from '../flags.js';
import { printJson, printLines } from '../text.js';

export const modelsCommand = defineCommand(
  'models',
  "List a space's model ids",
  (parser) => parser.options({ space: textFlag('space', 'The model space (default arch85)'), ...jsonFlag }),
  ({ space, json }) => (json ? printJson : printLines)(listModels(space)),
);
