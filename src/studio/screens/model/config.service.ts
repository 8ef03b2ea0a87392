export { parseRunConfig, readConfig } from '../../../index';
