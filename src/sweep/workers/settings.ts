// The one place where a fitter's settings are put together. Everything else passes them on whole.
import { storedValuesOf } from '../../models/catalog.js';
import type { Settings } from '../../store/plan.js';
import type { FitterSettings } from '../fitter.js';

/** @param layouts those of a stored run, if the blocks are for one */
export const fitterSettingsOf = (
  settings: Settings,
  layouts: FitterSettings['layouts'] = Object.fromEntries(settings.models.map((id) => [id, storedValuesOf(id, settings)])),
): FitterSettings => ({ settings, layouts });
