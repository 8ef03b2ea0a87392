export { afterDryRun as afterRehearsal, estimate, isDryRun as isRehearsing } from '../dry-run';
