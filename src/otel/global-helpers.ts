import { firstActiveLink } from '../app/app-link';
import { createHelpers } from './helpers';

/** The helper calls for an app that has no bridge object at hand, as under `register`. */
export const {
  setTransactionName,
  ignoreTransaction,
  addTransactionAttributes,
  noticeError,
  recordMetric,
  incrementMetric,
  recordCustomEvent,
  getBrowserTimingHeader,
} = createHelpers(firstActiveLink);
