import { listModels } from '../../index.js';
import { defineCommand } from '../command.js';
import { jsonFlag, textFlag } from '../flags.js';
import { printJson, printLines } from '../text.js';

export const modelsCommand = defineCommand(
  'models',
  "List a space's model ids",
  (parser) =>
    parser.options({ space: textFlag('space', 'arch85 (default), or a JSON file that describes a grid'), ...jsonFlag }),
  ({ space, json }) => (json ? printJson : printLines)(listModels(space)),
);
